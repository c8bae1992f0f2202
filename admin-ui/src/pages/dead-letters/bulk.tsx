import type { BulkAction, DeadLetterFilter, DeadLetterSummary } from '@roomcast/shared/api';
import { useState, type ReactNode } from 'react';
import { usePolled } from '../../api/queries.ts';
import { request } from '../../api/request.ts';
import { useAction } from '../../api/use-action.ts';
import { Dialog } from '../../components/dialog.tsx';
import { Facts } from '../../components/layout.tsx';
import { ErrorNotice } from '../../components/tone.tsx';
import { countOf, formatCount, humanize } from '../../lib/format.ts';
import { useUrlState } from '../../lib/url-state.ts';
import { RoutingFields, RoutingOutlook } from './routing.tsx';
import { ACTIONS } from './vocabulary.ts';

/** Such a count reads each dead letter, and asks RabbitMQ about each routing key. */
const ROUTING_POLL_MS = 60_000;

export type Target = { ids: string[] } | { filter: DeadLetterFilter };

interface PromptProps {
  action: BulkAction;
  target: Target;
  /** Some of those that it may act on, which tell what a retry should ask. */
  samples?: readonly DeadLetterSummary[];
  onStarted?: () => void;
  onClose: () => void;
}

function Scope({ filter }: { filter: DeadLetterFilter }): ReactNode {
  const parts = Object.entries(filter);
  if (parts.length === 0)
    return (
      <p>
        <strong>No filter is set: this is every dead letter.</strong>
      </p>
    );
  return <Facts facts={parts.map(([name, value]) => [humanize(name), value])} />;
}

/** Asks for a confirmation, which can't be given before a dry run has counted. */
function BulkPrompt({ action, target, samples = [], onStarted, onClose }: PromptProps): ReactNode {
  const { go } = useUrlState();
  const { verb, effect } = ACTIONS[action];
  const route = `POST /dead-letters/${action}` as const;
  const [restores, setRestores] = useState(false);
  const [queue, setQueue] = useState('');
  const asked = { ...target, restore_routing_key: restores || undefined, queue: queue.trim() || undefined };
  const dryRun = usePolled(route, {
    // The queue's name changes only who else gets them, and is not worth a count at each key press otherwise.
    body: { ...(restores ? asked : target), dry_run: true },
    everyMs: restores ? ROUTING_POLL_MS : undefined,
  });
  const routing = dryRun.isFetchedAfterMount ? dryRun.data?.data.routing : undefined;
  const others = routing?.others.map((other) => other.queue);
  const count = dryRun.isFetchedAfterMount ? dryRun.data?.data.matched : undefined;
  const start = useAction(
    () => request(route, { body: { ...asked, also_to: others, confirm: true, wait: false } }),
    ({ data }) => {
      onClose();
      onStarted?.();
      go({ job: data.id, open: undefined, starting_after: undefined, ending_before: undefined });
      scrollTo(0, 0);
    },
  );
  return (
    <Dialog
      kind="prompt"
      title={count === undefined ? 'Counting…' : `${verb} ${countOf(count, 'dead letter')}?`}
      onClose={onClose}
    >
      {'filter' in target && <Scope filter={target.filter} />}
      <p>{effect}</p>
      {action === 'retry' && samples.some(({ source }) => source === 'queue') && (
        <RoutingFields
          restores={restores}
          onRestores={setRestores}
          queue={samples.some((letter) => letter.consumer_unknown) ? queue : undefined}
          onQueue={setQueue}
        />
      )}
      {routing && <RoutingOutlook routing={routing} />}
      <ErrorNotice error={start.error ?? dryRun.error} />
      <div className="row">
        <button className="button push" onClick={onClose}>
          Cancel
        </button>
        <button
          className={`button ${action === 'discard' ? 'danger' : 'primary'}`}
          disabled={!count || start.isPending}
          onClick={() => start.mutate()}
        >
          {verb} {count !== undefined && formatCount(count)}
        </button>
      </div>
    </Dialog>
  );
}

interface BulkButtonsProps extends Pick<PromptProps, 'target' | 'samples' | 'onStarted'> {
  actions: BulkAction[];
  /** Follows each verb, as in "Retry all". */
  suffix?: string;
}

export function BulkButtons({ actions, suffix, ...prompt }: BulkButtonsProps): ReactNode {
  const [asked, setAsked] = useState<BulkAction>();
  return (
    <>
      {actions.map((action) => {
        const { verb, icon: Icon } = ACTIONS[action];
        return (
          <button key={action} className="button" onClick={() => setAsked(action)}>
            <Icon />
            {verb} {suffix}
          </button>
        );
      })}
      {asked && <BulkPrompt action={asked} {...prompt} onClose={() => setAsked(undefined)} />}
    </>
  );
}
