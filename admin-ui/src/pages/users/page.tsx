import './users.css';
import { CAUSE_WORDS, hasReached, type TraceCause } from '@roomcast/shared';
import type { ClusterAnswer, UserTimeline } from '@roomcast/shared/api';
import { Cable, MessageCircleQuestion, UserRoundSearch } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { usePolled } from '../../api/queries.ts';
import { SearchFilter, SelectFilter } from '../../components/filters.tsx';
import { Card, Page } from '../../components/layout.tsx';
import { MissingNodes } from '../../components/paged-list.tsx';
import { Loaded, Placeholder } from '../../components/states.tsx';
import { Notice, Status } from '../../components/tone.tsx';
import { TraceBadge } from '../../components/verdict.tsx';
import { countOf, formatCount, humanize, shorten } from '../../lib/format.ts';
import { links } from '../../lib/links.ts';
import { useUrlState } from '../../lib/url-state.ts';
import { TriggerDrawer } from '../triggers/drawer.tsx';
import { causeOf, countMisses, isShown } from './events.ts';
import { Timeline } from './timeline.tsx';

const SHOW = Object.entries({
  problems: 'Only problems',
  triggers: 'Only triggers',
  connections: 'Only connections',
});
/** Every node goes through its history for a time line. */
const TIMELINE_POLL_MS = 5000;
const MOST_EVENTS = '500';

function Suggestions(): ReactNode {
  const newest = usePolled('GET /connections', { query: { limit: '12' }, everyMs: 30_000 }).data?.data ?? [];
  const users = [...new Set(newest.flatMap(({ user_id }) => user_id ?? []))];
  const buttons = users.length > 0 && (
    <div className="row suggestions">
      <span className="muted small suggestions-lead">The latest to connect</span>
      {users.map((user) => (
        <Link key={user} className="button" href={links.user(user)}>
          {shorten(user, 24)}
        </Link>
      ))}
    </div>
  );
  return (
    <Placeholder icon={UserRoundSearch} tone="accent" title="Name a user" action={buttons}>
      Give the id that your API knows them by. They need not be online.
    </Placeholder>
  );
}

/** Each cause for which triggers did not reach the user. Pressing one narrows the time line to it. */
function Causes({ misses }: { misses: [TraceCause, number][] }): ReactNode {
  const { params, filter } = useUrlState();
  if (misses.length === 0) return null;
  return (
    <ul className="causes" aria-label="Why triggers did not reach them">
      {misses.map(([cause, count]) => {
        const isChosen = params.show === cause;
        return (
          <li key={cause}>
            <button
              className="card cause"
              aria-pressed={isChosen}
              onClick={() => filter({ show: isChosen ? undefined : cause })}
            >
              <span className="row">
                <strong className="cause-count">{countOf(count, 'trigger')}</strong>
                <span className="push">
                  <TraceBadge of={cause} />
                </span>
              </span>
              <span className="muted small">{CAUSE_WORDS[cause].advice}</span>
            </button>
          </li>
        );
      })}
    </ul>
  );
}

function Presence({ answer: { data } }: { answer: ClusterAnswer<UserTimeline> }): ReactNode {
  if (data.online) return <Status tone="ok">Online</Status>;
  return <Status>{data.incomplete === null ? 'Offline' : 'Not known to be online'}</Status>;
}

function History({ answer }: { answer: ClusterAnswer<UserTimeline> }): ReactNode {
  const { params, filter } = useUrlState();
  const { user_id: user, events, incomplete, truncated } = answer.data;
  const triggers = events.filter((event) => event.kind === 'trigger');
  const misses = [...countMisses(triggers)];
  const shown = events.filter((event) => isShown(event, params.show));
  const controls = (
    <>
      <label className="row small">
        <input
          type="checkbox"
          checked={params.triggers === 'all'}
          onChange={({ target }) => filter({ triggers: target.checked ? 'all' : undefined })}
        />
        Include triggers to other rooms
      </label>
      <SelectFilter
        name="show"
        label="Show"
        any="Everything"
        options={[
          ...SHOW,
          ...misses.map(([cause]) => [cause, `Only: ${humanize(cause).toLowerCase()}`] as const),
        ]}
      />
    </>
  );
  return (
    <>
      <div className="row user-head">
        <h2 className="wrap">User {shorten(user, 60)}</h2>
        <Presence answer={answer} />
        {triggers.length > 0 && (
          <span className="muted">
            {formatCount(triggers.map(causeOf).filter(hasReached).length)} of the{' '}
            {countOf(triggers.length, 'trigger')} below reached them
          </span>
        )}
        <div className="row push">
          <Link className="button" href={links.connections({ user })}>
            <Cable />
            Their connections
          </Link>
          <Link className="button" href={links.console({ user })}>
            <MessageCircleQuestion />
            Try a room
          </Link>
        </div>
      </div>
      <Causes misses={misses} />
      <Card title="Time line" actions={controls}>
        {incomplete === null ? (
          <MissingNodes meta={answer.meta} />
        ) : (
          <Notice tone="warning">This may be incomplete. {incomplete}</Notice>
        )}
        {events.length === triggers.length && (
          <Placeholder icon={UserRoundSearch} title="There is no record of this user">
            The id has to match exactly. If they tried to connect lately, perhaps your API denied them, or{' '}
            <code>ROOMCAST_USER_ID_PATH</code> does not find this id in its reply.
          </Placeholder>
        )}
        {shown.length > 0 && <Timeline events={shown} user={user} />}
        {shown.length === 0 && events.length > 0 && (
          <p className="placeholder muted">Nothing of that kind.</p>
        )}
        {truncated && (
          <div className="card-foot row small">
            <span className="muted">Older events are left out.</span>
            {params.limit !== MOST_EVENTS && (
              <button className="text-button" onClick={() => filter({ limit: MOST_EVENTS })}>
                Show more
              </button>
            )}
          </div>
        )}
      </Card>
    </>
  );
}

function User({ id }: { id: string }): ReactNode {
  const query = useUrlState().pick(['triggers', 'limit']);
  const timeline = usePolled('GET /users/{id}/timeline', {
    id,
    query,
    everyMs: TIMELINE_POLL_MS,
    keepPrevious: true,
  });
  return <Loaded query={timeline}>{(answer) => <History answer={answer} />}</Loaded>;
}

export function UsersPage(): ReactNode {
  const { params } = useUrlState();
  const id = params.id?.trim();
  return (
    <Page title="Users" lead="What one user got and missed lately, and why, across all nodes.">
      <div className="card">
        <div className="card-body row" role="search">
          <SearchFilter name="id" label="User id" placeholder="User id, such as 7" />
        </div>
        {!id && <Suggestions />}
      </div>
      {id && <User key={id} id={id} />}
      {params.open && <TriggerDrawer key={params.open} id={params.open} />}
    </Page>
  );
}
