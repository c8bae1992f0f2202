import {
  describeType,
  parseRoom,
  reaches,
  rereadExactly,
  WILDCARD,
  type ExactObject,
  type Grants,
  type ParsedRoom,
  type WildcardMode,
} from '@roomcast/shared';
import type { Finding } from '@roomcast/shared/api';

const MOST_ROOM_TEXT = 200;

export function shown(room: Pick<ParsedRoom, 'key'>): string {
  return room.key.length > MOST_ROOM_TEXT ? `${room.key.slice(0, MOST_ROOM_TEXT)}…` : room.key;
}

/** Says where the two rooms differ, if they do only as 1 does from "1". */
function typeMismatch(sent: ParsedRoom, held: ParsedRoom, mode: WildcardMode): string | undefined {
  if (sent.shape !== held.shape) return undefined;
  let differsAt: number | undefined;
  for (const [index, value] of sent.values.entries()) {
    const other = held.values[index];
    if (value === other || (mode === 'expand' && (value === WILDCARD || other === WILDCARD))) continue;
    if (`"${value}"` !== other && value !== `"${other}"`) return undefined;
    differsAt ??= index;
  }
  if (differsAt === undefined) return undefined;
  const name = Object.keys(rereadExactly(sent.key) as ExactObject).sort()[differsAt];
  const typeIn = (room: ParsedRoom): string => describeType(rereadExactly(room.values[differsAt] ?? ''));
  return `"${name}" is ${typeIn(sent)} in the trigger and ${typeIn(held)} in ${shown(held)}`;
}

/** Whether a trigger reaches the room, or would with another wildcard mode or type. */
export function nearlyReaches(sent: ParsedRoom, held: ParsedRoom): boolean {
  return reaches(sent, held, 'expand') || typeMismatch(sent, held, 'expand') !== undefined;
}

function verdictFromGrants(sent: ParsedRoom, mode: WildcardMode, grants: Grants): Finding {
  const held = (rereadExactly(grants.json) as ExactObject[]).map(parseRoom);
  const usable = grants.covers(sent) ? sent : held.find((grant) => reaches(sent, grant, mode));
  if (usable) {
    const detail = `The user may subscribe to ${shown(usable)}, but this connection has not.`;
    return { verdict: 'not-subscribed', detail };
  }
  for (const grant of held) {
    const mismatch = typeMismatch(sent, grant, 'expand');
    if (mismatch) return { verdict: 'type-mismatch', detail: `${mismatch}, the user's grant. Use one type.` };
  }
  const detail = `None of the user's ${grants.count} grants covers ${shown(sent)}. Add it to allowed_rooms in the API, then refresh the user.`;
  return { verdict: 'no-grant', detail };
}

/** Whether one connection would get a trigger to `sent`, and if not, the likeliest reason. */
export function findVerdict(
  sent: ParsedRoom,
  mode: WildcardMode,
  rooms: ParsedRoom[],
  grants: Grants,
): Finding {
  const reached = rooms.find((room) => reaches(sent, room, mode));
  if (reached)
    return { verdict: 'delivered', detail: `It would reach the subscription to ${shown(reached)}.` };

  const expanded = rooms.find((room) => reaches(sent, room, 'expand'));
  if (expanded) {
    const detail = `The subscription is to ${shown(expanded)}, and in literal mode "*" matches only "*". Name that room in the trigger too, or send it with "wildcards": "expand".`;
    return { verdict: 'literal-mode', detail };
  }
  for (const room of rooms) {
    const mismatch = typeMismatch(sent, room, mode);
    if (mismatch) return { verdict: 'type-mismatch', detail: `${mismatch}, the subscription. Use one type.` };
  }
  return verdictFromGrants(sent, mode, grants);
}
