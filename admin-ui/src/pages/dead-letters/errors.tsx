import type { DeadLetterError, DeadLetterSummary } from '@roomcast/shared/api';
import { useQuery } from '@tanstack/react-query';
import { useState, type ReactNode } from 'react';
import { usePolled } from '../../api/queries.ts';
import { request } from '../../api/request.ts';
import { useIsAdmin } from '../../api/session.ts';
import { CopyButton, Payload } from '../../components/json.tsx';
import { Ago, Card, Section } from '../../components/layout.tsx';
import { Badge } from '../../components/tone.tsx';
import { countOf, formatCount } from '../../lib/format.ts';
import { useUrlState } from '../../lib/url-state.ts';
import { BulkButtons } from './bulk.tsx';
import { FILTERS } from './vocabulary.ts';

const SHOWN_AT_FIRST = 5;

export function StackTrace({ text }: { text: string }): ReactNode {
  return (
    <Section title="Stack trace" actions={<CopyButton text={text} label="Copy the stack trace" />}>
      <Payload text={text} label="Stack trace" />
    </Section>
  );
}

function LatestTrace({ id }: { id: string }): ReactNode {
  const { data } = useQuery({
    queryKey: ['stack-trace', id],
    queryFn: async () => (await request('GET /dead-letters/{id}', { id })).data.exception?.stack_trace ?? '',
    staleTime: 'static',
  });
  return data ? <StackTrace text={data} /> : null;
}

interface ErrorProps {
  group: DeadLetterError;
  isAlone: boolean;
  samples: readonly DeadLetterSummary[];
}

function ConsumerError({ group, isAlone, samples }: ErrorProps): ReactNode {
  const { params, pick, filter } = useUrlState();
  const isAdmin = useIsAdmin();
  const { source, origin, category, error } = group;
  const isChosen = params.error === error;
  return (
    <li className="stack tight">
      <div className="row">
        <Badge tone="critical">{formatCount(group.count)}</Badge>
        <button
          className="text-button"
          aria-pressed={isChosen}
          onClick={() => filter({ error: isChosen ? '' : error })}
        >
          {error}
        </button>
        <span className="muted small">
          {origin} · latest <Ago time={group.newest_at} />
        </span>
        {isAdmin && (
          <div className="row push">
            <BulkButtons
              actions={['retry']}
              suffix="these"
              samples={samples}
              target={{ filter: { ...pick(FILTERS), source, origin, category, error } }}
            />
          </div>
        )}
      </div>
      {(isChosen || isAlone) && <LatestTrace id={group.newest_id} />}
    </li>
  );
}

/** The chosen cause, by what its consumer threw. Choosing an error shows its stack trace, and narrows the list to it. */
export function ConsumerErrors({
  everyMs,
  samples,
}: Pick<ErrorProps, 'samples'> & { everyMs: number }): ReactNode {
  const [isUnfolded, setUnfolded] = useState(false);
  // The other errors stay in view while one is chosen.
  const query = useUrlState().pick(FILTERS.filter((name) => name !== 'error'));
  const enabled = samples.some(({ source }) => source === 'queue');
  const groups = usePolled('GET /dead-letters/errors', { query, everyMs, enabled }).data?.data ?? [];
  if (!enabled || groups.length === 0) return null;
  const shown = isUnfolded ? groups : groups.slice(0, SHOWN_AT_FIRST);
  return (
    <Card title="Errors" actions={<span className="muted small"># stands for a number or an id</span>}>
      <ul className="consumer-errors">
        {shown.map((group) => (
          <ConsumerError
            key={JSON.stringify([group.origin, group.error])}
            group={group}
            isAlone={groups.length === 1}
            samples={samples}
          />
        ))}
        {shown.length < groups.length && (
          <li>
            <button className="text-button" onClick={() => setUnfolded(true)}>
              Show {countOf(groups.length - shown.length, 'more error')}
            </button>
          </li>
        )}
      </ul>
    </Card>
  );
}
