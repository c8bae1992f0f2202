import type { DeadLetterGroup } from '@roomcast/shared/api';
import { useState, type ReactNode } from 'react';
import { countOf, formatAge, formatCount } from '../../lib/format.ts';
import { useUrlState } from '../../lib/url-state.ts';
import { categoryName, SOURCE_NAMES } from './vocabulary.ts';

const SHOWN_AT_FIRST = 8;

function Cause({ group }: { group: DeadLetterGroup }): ReactNode {
  const { params, filter } = useUrlState();
  const { source, origin, category } = group;
  const isChosen =
    params.source === source && (params.origin ?? '') === origin && params.category === category;
  const toggle = (): void =>
    filter({
      ...(isChosen ? { source: '', origin: '', category: '' } : { source, origin, category }),
      error: '',
    });
  return (
    <button className="card cause" aria-pressed={isChosen} title={group.reason} onClick={toggle}>
      <span className="row">
        <strong className="one-line">{categoryName(category)}</strong>
        <strong className="cause-count push">{formatCount(group.count)}</strong>
      </span>
      <span className="one-line small">{group.reason}</span>
      <span className="one-line muted small">
        {origin || SOURCE_NAMES[source]} · latest {formatAge(Date.now() - Date.parse(group.newest_at))}
      </span>
    </button>
  );
}

/** The dead letters by cause. Choosing a cause narrows the list to it. */
export function Causes({ groups, isBusy }: { groups: DeadLetterGroup[]; isBusy: boolean }): ReactNode {
  const [isUnfolded, setUnfolded] = useState(false);
  if (groups.length === 0) return null;
  const shown = isUnfolded ? groups : groups.slice(0, SHOWN_AT_FIRST);
  return (
    <section className="stack tight" aria-label="Causes" aria-busy={isBusy}>
      <ul className="causes">
        {shown.map((group) => (
          <li key={JSON.stringify([group.source, group.origin, group.category])}>
            <Cause group={group} />
          </li>
        ))}
      </ul>
      {shown.length < groups.length && (
        <p>
          <button className="text-button" onClick={() => setUnfolded(true)}>
            Show {countOf(groups.length - shown.length, 'more cause')}
          </button>
        </p>
      )}
    </section>
  );
}
