import { hasReached } from '@roomcast/shared';
import type { TimelineEvent } from '@roomcast/shared/api';
import {
  Ban,
  KeyRound,
  ListMinus,
  ListPlus,
  Plug,
  SquareTerminal,
  Unplug,
  Zap,
  type LucideIcon,
} from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { RoomChips } from '../../components/json.tsx';
import { TraceBadge } from '../../components/verdict.tsx';
import { noteAim } from '../../lib/aim.ts';
import { formatClock, formatDate, withLocalTimes } from '../../lib/format.ts';
import { links } from '../../lib/links.ts';
import { useUrlState } from '../../lib/url-state.ts';
import { FirstRoom, Preview, TriggerName } from '../triggers/summary.tsx';
import { causeOf, toneOf, type TriggerEvent } from './events.ts';

const KINDS: Record<TimelineEvent['kind'], [title: string, icon: LucideIcon]> = {
  connected: ['Connected', Plug],
  disconnected: ['Disconnected', Unplug],
  'handshake-failed': ['Could not connect', Ban],
  'grants-changed': ['Grants changed', KeyRound],
  subscribed: ['Subscribed', ListPlus],
  unsubscribed: ['Unsubscribed', ListMinus],
  refused: ['Refused', Ban],
  command: ['Command', SquareTerminal],
  trigger: ['Trigger', Zap],
};

function TriggerEntry({ event, user }: { event: TriggerEvent; user: string }): ReactNode {
  const { trigger } = event;
  return (
    <div>
      <div className="row">
        <Link className="row-link" href={useUrlState().hrefWith({ open: trigger.position, user })}>
          <TriggerName trigger={trigger} />
        </Link>
        <TraceBadge of={causeOf(event)} />
        <FirstRoom trigger={trigger} />
      </div>
      {!hasReached(causeOf(event)) && <p>{withLocalTimes(event.detail)}</p>}
      <Preview trigger={trigger} />
    </div>
  );
}

function OtherEntry({ event }: { event: Exclude<TimelineEvent, TriggerEvent> }): ReactNode {
  // Its sentence would only repeat the title and the room.
  const isPlain = event.kind === 'subscribed' && event.recovered === null;
  return (
    <div>
      <div className="row">
        <strong>{KINDS[event.kind][0]}</strong>
        {'key' in event && event.key !== null && <RoomChips json={event.key} />}
        {'connection_id' in event && (
          <Link className="push muted wide-only" href={links.connection(event.connection_id)}>
            <code>{event.connection_id}</code>
          </Link>
        )}
      </div>
      {!isPlain && <p className="muted">{withLocalTimes(event.detail)}</p>}
    </div>
  );
}

export function Timeline({ events, user }: { events: TimelineEvent[]; user: string }): ReactNode {
  return (
    <ol className="timeline" aria-label="Time line, newest first" onPointerMove={noteAim}>
      {events.map((event, index) => {
        const Icon = KINDS[event.kind][1];
        return (
          // A trigger's link has to outlast new events, to get the focus back from its drawer.
          <li key={event.kind === 'trigger' ? event.trigger.position : index} data-tone={toneOf(event)}>
            <time className="muted" dateTime={event.at} title={formatDate(event.at)}>
              {formatClock(event.at)}
            </time>
            <Icon />
            {event.kind === 'trigger' ? (
              <TriggerEntry event={event} user={user} />
            ) : (
              <OtherEntry event={event} />
            )}
          </li>
        );
      })}
    </ol>
  );
}
