import type { RoutingPreview } from '@roomcast/shared/api';
import type { ReactNode } from 'react';
import { Field } from '../../components/field.tsx';
import { Notice } from '../../components/tone.tsx';
import { formatCount } from '../../lib/format.ts';

interface RoutingFieldsProps {
  restores: boolean;
  onRestores: (restores: boolean) => void;
  /** Undefined if every dead letter names its consumer's queue. */
  queue: string | undefined;
  onQueue: (queue: string) => void;
}

export function RoutingFields({ restores, onRestores, queue, onQueue }: RoutingFieldsProps): ReactNode {
  return (
    <>
      {queue !== undefined && (
        <Field label="The consumer's queue, for those that name none">
          {(id) => (
            <input
              id={id}
              className="input"
              maxLength={255}
              spellCheck={false}
              value={queue}
              onChange={(event) => onQueue(event.target.value)}
            />
          )}
        </Field>
      )}
      <label className="row">
        <input type="checkbox" checked={restores} onChange={() => onRestores(!restores)} />
        Restore the original routing key
      </label>
    </>
  );
}

/** Who else would get the messages with their routing keys restored. */
export function RoutingOutlook({ routing }: { routing: RoutingPreview }): ReactNode {
  const { others, without_key: withoutKey, unchecked } = routing;
  return (
    <Notice tone={others.length + withoutKey + unchecked > 0 ? 'warning' : 'ok'} role="status">
      {others.length === 0 && <p>No other queue will get them.</p>}
      {others.map(({ queue, count }) => (
        <p key={queue}>
          The queue <code>{queue}</code> will get {formatCount(count)} of them too, since its name is their
          routing key.
        </p>
      ))}
      {unchecked > 0 && (
        <p>Not checked yet: {formatCount(unchecked)}. Any that would reach another queue stays listed.</p>
      )}
      {withoutKey > 0 && <p>With no known routing key, and so staying listed: {formatCount(withoutKey)}.</p>}
    </Notice>
  );
}
