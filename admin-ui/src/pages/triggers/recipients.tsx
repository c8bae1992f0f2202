// Whom a trigger reached, and what became of it for one user.
import { CAUSE_WORDS, traceCause } from '@roomcast/shared';
import type { RecipientVerdict, TracedConnection, TriggerTrace } from '@roomcast/shared/api';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { SearchFilter } from '../../components/filters.tsx';
import { Section } from '../../components/layout.tsx';
import { ShortList } from '../../components/short-list.tsx';
import { Loading } from '../../components/states.tsx';
import { TimelineLink } from '../../components/timeline-link.tsx';
import { Notice } from '../../components/tone.tsx';
import { TRACE_TONES, TraceBadge } from '../../components/verdict.tsx';
import { formatClock, formatCount, humanize, withLocalTimes } from '../../lib/format.ts';
import { links } from '../../lib/links.ts';
import { PROTOCOL_NAMES } from '../../lib/protocol-names.ts';
import { useUrlState } from '../../lib/url-state.ts';

function lifeOf({ protocol, connected_at: from, closed_at: to }: TracedConnection): string {
  const span = to === null ? `since ${formatClock(from)}` : `${formatClock(from)} to ${formatClock(to)}`;
  return `${PROTOCOL_NAMES[protocol]} · ${span}`;
}

function ConnectionName({ connection: { id, closed_at } }: { connection: TracedConnection }): ReactNode {
  const name = <code>{id}</code>;
  return closed_at === null ? <Link href={links.connection(id)}>{name}</Link> : name;
}

/** `isStale` means that the trace still answers for the user who was asked about before. */
export function UserQuestion({ trace, isStale }: { trace: TriggerTrace; isStale: boolean }): ReactNode {
  const id = useUrlState().params.user?.trim();
  const user = isStale ? undefined : trace.user;
  const cause = user && traceCause(user.verdict, trace.outcome);
  const timeline = id && (
    <Link className="small" href={links.user(id)}>
      Their time line
    </Link>
  );
  return (
    <Section title="Did this user get it?" actions={timeline}>
      <div className="row">
        <SearchFilter name="user" label="User id" />
      </div>
      {id && isStale && <Loading />}
      {user && cause && (
        <>
          <Notice tone={TRACE_TONES[cause]} role="status">
            <h3>{CAUSE_WORDS[cause].headline}</h3>
            <p>{withLocalTimes(user.detail)}</p>
            <p className="advice">
              <strong>What to do:</strong> {CAUSE_WORDS[cause].advice}
            </p>
          </Notice>
          {user.connections.length > 0 && (
            <ShortList items={user.connections} empty="">
              {(connection) => (
                <>
                  <TraceBadge of={connection.verdict} />
                  <ConnectionName connection={connection} />
                  <span className="muted push">{lifeOf(connection)}</span>
                  {!user.detail.includes(connection.detail) && <p>{withLocalTimes(connection.detail)}</p>}
                </>
              )}
            </ShortList>
          )}
        </>
      )}
    </Section>
  );
}

export function Recipients({ trace }: { trace: TriggerTrace }): ReactNode {
  const { hrefWith } = useUrlState();
  const counts = (Object.entries(trace.recipients) as [RecipientVerdict, number][]).filter(([, n]) => n > 0);
  const total = counts.reduce((sum, [, count]) => sum + count, 0);
  return (
    <Section title="Subscribed connections" count={total}>
      {trace.incomplete !== null && <Notice tone="warning">{trace.incomplete}</Notice>}
      {total > 0 && (
        <>
          <div className="shares" aria-hidden>
            {counts.map(([verdict, count]) => (
              <i key={verdict} data-tone={TRACE_TONES[verdict]} style={{ flexGrow: count }} />
            ))}
          </div>
          <ul className="row legend">
            {counts.map(([verdict, count]) => (
              <li key={verdict} data-tone={TRACE_TONES[verdict]}>
                <strong>{formatCount(count)}</strong> {humanize(verdict).toLowerCase()}
              </li>
            ))}
          </ul>
        </>
      )}
      <ShortList
        items={trace.connections}
        total={total}
        empty="No subscription is known to have matched it. Name a user above to see why."
      >
        {(connection) => (
          <>
            <TraceBadge of={connection.verdict} />
            {connection.user_id === null ? (
              <ConnectionName connection={connection} />
            ) : (
              <Link href={hrefWith({ user: connection.user_id })}>User {connection.user_id}</Link>
            )}
            <span className="muted push">{lifeOf(connection)}</span>
            <TimelineLink user={connection.user_id} />
          </>
        )}
      </ShortList>
    </Section>
  );
}
