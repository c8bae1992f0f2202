import type { ParsedRoom } from '@roomcast/shared';
import { OFFSET_STEP } from '../log/groups.ts';
import type { Clock } from '../platform/cluster/clock.ts';
import type { Timeline } from './timeline.ts';
import { excepts, hasExpired } from './trigger.ts';

/** Bounds the search in a room whose triggers have all expired. */
const MAX_PASSED_OVER = 200;

interface Wanted {
  readonly rooms: readonly ParsedRoom[];
  readonly count: number;
  readonly clientId: string | undefined;
}

/**
 * The offset after which the rooms together have their latest `count` triggers for this client, or all that history
 * holds. A subscription that starts there is like one that resumes there, so it has the same guarantees.
 */
export function offsetBeforeLatest(
  { rooms, count, clientId }: Wanted,
  { timeline, clock }: { timeline: Timeline; clock: Clock },
): number {
  const walks = rooms.map((room) => timeline.history.latest(room));
  const heads = walks.map((walk) => walk.next().value);
  let [after, found, passedOver] = [timeline.head, 0, 0];
  while (found < count && passedOver < MAX_PASSED_OVER) {
    const newest = heads.reduce((a, b) => (!a || (b && b.offset > a.offset) ? b : a), undefined);
    if (!newest) break;
    let previous = timeline.floor;
    for (const [index, walk] of walks.entries()) {
      if (heads[index]?.offset === newest.offset) heads[index] = walk.next().value;
      previous = Math.max(previous, heads[index]?.offset ?? previous);
    }
    if (hasExpired(newest, clock) || excepts(newest, clientId)) {
      passedOver++;
    } else {
      found++;
      // A whole offset if there is one, since a node of the first release can't read any other.
      after = Math.max(previous, Math.floor(newest.offset - OFFSET_STEP));
    }
  }
  return after;
}
