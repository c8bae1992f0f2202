import { CAUSE_WORDS, entranceName, traceCause } from '@roomcast/shared';
import type {
  TimelineEvent,
  TracedConnection,
  TriggerSummary,
  TriggerTrace,
  UserTimeline,
} from '@roomcast/shared/api';
import { table } from '../output.ts';

const LONGEST_CELL = 60;
const SHOWN_CONNECTIONS = 20;

const cut = (text: string): string => (text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL)}…` : text);

function roomsOf({ room_keys: [first = '-', ...more] }: TriggerSummary): string {
  return more.length > 0 ? `${cut(first)} +${more.length}` : cut(first);
}

/** JSON holds a raw line break or tab only between its tokens, where a space does as well. */
export const oneLine = (json: string): string => json.replace(/[\t\r\n]+/g, ' ');

/** Names and values. A fact without a value is left out. */
function facts(values: Record<string, string | null | undefined>): string {
  return table(Object.entries(values).flatMap(([name, value]) => (value ? [[name, value]] : [])));
}

export function triggerTable(triggers: readonly TriggerSummary[]): string {
  return table([
    ['TIME', 'ID OR POSITION', 'OUTCOME', 'ENTRANCE', 'ROOMS', 'DATA'],
    ...triggers.map((trigger) => [
      trigger.at,
      trigger.id ?? trigger.position,
      trigger.outcome,
      trigger.entrance,
      roomsOf(trigger),
      trigger.error ?? cut(oneLine(trigger.preview)),
    ]),
  ]);
}

function connectionTable(connections: readonly TracedConnection[]): string {
  if (connections.length === 0) return '';
  const rows = connections
    .slice(0, SHOWN_CONNECTIONS)
    .map(({ user_id, id, verdict, detail }) => [user_id ?? '-', id, verdict, detail]);
  const rest = connections.length > rows.length ? 'More are listed with --json.\n' : '';
  return table([['USER', 'CONNECTION', 'VERDICT', 'WHY'], ...rows]) + rest;
}

export function describeTrace(trace: TriggerTrace, userId: string | undefined): string {
  const { user, outcome, key_name: key } = trace;
  const counts = Object.entries(trace.recipients).flatMap(([verdict, n]) => (n > 0 ? `${n} ${verdict}` : []));
  const trigger = facts({
    Id: trace.id,
    Position: trace.position,
    Time: trace.at,
    'Came by': entranceName(trace.entrance) + (key === null ? '' : `, with the key "${key}"`),
    Outcome: outcome,
    Error: trace.error,
    'Dead letter': trace.dead_letter_id,
    Repeats: trace.duplicate_of,
    Expires: trace.expires_at,
    Traceparent: trace.traceparent,
    Wildcards: trace.wildcards,
    Rooms: trace.room_keys.join(' '),
    [outcome === 'invalid' ? 'Body' : 'Data']: oneLine(trace.text),
    Connections: counts.join(', ') || 'none',
  });
  const words = user && CAUSE_WORDS[traceCause(user.verdict, outcome)];
  const answer =
    words &&
    facts({
      User: userId,
      Verdict: user.verdict,
      'Got it?': words.headline,
      Why: user.detail,
      'What to do': words.advice,
    });
  return [trigger, answer, connectionTable((user ?? trace).connections)].filter(Boolean).join('\n');
}

function eventCells(event: TimelineEvent): [what: string, subject: string, room: string] {
  if (event.kind === 'trigger') {
    const { id, position, outcome } = event.trigger;
    return [`trigger ${traceCause(event.verdict, outcome)}`, id ?? position, roomsOf(event.trigger)];
  }
  if (event.kind === 'command') return ['command', event.command, '-'];
  return [event.kind, event.connection_id, cut(('key' in event && event.key) || '-')];
}

/** Oldest first, so that the latest event is next to the prompt. */
export function timelineTable({ events }: UserTimeline): string {
  return table([
    ['TIME', 'EVENT', 'TRIGGER OR CONNECTION', 'ROOM', 'DETAIL'],
    ...events.toReversed().map((event) => [event.at, ...eventCells(event), event.detail]),
  ]);
}
