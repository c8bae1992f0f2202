// Finds triggers in this node's history, a few milliseconds at a time.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { reaches, rereadExactly, type ExactObject, type ParsedRoom } from '@roomcast/shared';
import type { TriggersPage, TriggersQuery, TriggerSummary } from '@roomcast/shared/api';
import pLimit from 'p-limit';
import { roomOf, type PastTrigger } from '../../delivery/history-segment.ts';
import type { Timeline } from '../../delivery/timeline.ts';
import { OFFSET_STEP } from '../../log/groups.ts';
import { parsePosition } from '../../log/position.ts';
import { InvalidFieldError } from '../../platform/errors.ts';
import { mergePages, windowOf, type ListPlace } from '../views/paging.ts';
import { readRoom } from '../views/rooms.ts';
import { timeOf } from './verdicts.ts';

const SLICE_MS = 4;
/** So that searches together take a bounded share of each turn. */
const SEARCHES_AT_ONCE = 2;
const PREVIEW_LENGTH = 200;
const LISTED_DATA_LENGTH = 4096;
const LISTED_ROOMS_LENGTH = 4096;

type Filter = (trigger: PastTrigger) => boolean;

/** Gives a function to await between steps of long work. It lets deliveries through every few milliseconds. */
export function pacer(): () => Promise<void> | undefined {
  let deadline = performance.now() + SLICE_MS;
  return () =>
    performance.now() < deadline
      ? undefined
      : nextTurn().then(() => void (deadline = performance.now() + SLICE_MS));
}

/** History keeps an invalid trigger's fault and the start of its body in place of data. */
export function contentOf({ outcome, data }: PastTrigger): { error: string | null; text: string } {
  if (outcome !== 'invalid') return { error: null, text: data };
  const [error, text] = JSON.parse(data) as [string, string];
  return { error, text };
}

function filterOf({ search, outcome }: TriggersQuery, room: ParsedRoom | undefined): Filter {
  const text = search?.toLowerCase();
  return (trigger) =>
    (!outcome || trigger.outcome === outcome) &&
    (!text ||
      !!trigger.id?.toLowerCase().includes(text) ||
      contentOf(trigger).text.toLowerCase().includes(text)) &&
    (!room || trigger.keys.some((key) => key === room.key || reaches(roomOf(key), room, trigger.wildcards)));
}

export class HistorySearch {
  readonly #limit = pLimit(SEARCHES_AT_ONCE);

  constructor(
    private readonly timeline: Timeline,
    private readonly limits: { readonly maxJsonDepth: number },
  ) {}

  /** The oldest trigger that can be replayed. */
  get oldest(): PastTrigger | undefined {
    return this.timeline.history.nearest(-Infinity, 1);
  }

  at(offset: number): PastTrigger | undefined {
    const { history, undelivered } = this.timeline;
    return [history, undelivered].map((one) => one.nearest(offset, 1)).find((one) => one?.offset === offset);
  }

  /** The first `count` that pass, from an offset on, which is downwards by default. Empty if the epoch ends meanwhile. */
  find(filter: Filter, count: number, from = Infinity, step: 1 | -1 = -1): Promise<PastTrigger[]> {
    const { timeline } = this;
    const { epoch } = timeline;
    return this.#limit(async () => {
      const [pace, found] = [pacer(), [] as PastTrigger[]];
      // A search towards the new end would otherwise chase a burst.
      const { head } = timeline;
      for (const history of [timeline.history, timeline.undelivered]) {
        const enough = found.length + count;
        for (
          let offset = from, trigger;
          found.length < enough && (trigger = history.nearest(offset, step));
        ) {
          if (step > 0 && trigger.offset > head) break;
          if (filter(trigger)) found.push(trigger);
          offset = trigger.offset + step * OFFSET_STEP;
          const pause = pace();
          if (pause) await pause;
        }
      }
      return epoch === timeline.epoch
        ? found.sort((a, b) => step * (a.offset - b.offset)).slice(0, count)
        : [];
    });
  }

  /** Of several with one id, the latest that was no duplicate. */
  async named(idOrPosition: string): Promise<PastTrigger | undefined> {
    const { timeline } = this;
    const position = parsePosition(idOrPosition);
    if (position?.epoch === timeline.epoch) {
      const check = timeline.checkAt(position.offset);
      const trigger = (position.check ?? check) === (check ?? position.check) && this.at(position.offset);
      if (trigger) return trigger;
    }
    return (await this.original(idOrPosition)) ?? (await this.find(({ id }) => id === idOrPosition, 1))[0];
  }

  /** The trigger that a duplicate at this offset repeats. */
  async original(wanted: string | undefined, offset?: number): Promise<PastTrigger | undefined> {
    const isIt: Filter = ({ id, outcome }) =>
      id === wanted && (outcome === 'accepted' || outcome === 'expired');
    return (await this.find(isIt, 1, offset))[0];
  }

  async list(query: TriggersQuery): Promise<TriggersPage> {
    const room = query.room === undefined ? undefined : readRoom(query.room, this.limits.maxJsonDepth);
    const window = windowOf(query, 'triggers', true);
    const { epoch } = this.timeline;
    const { beyond, backwards, limit } = window;
    if (beyond && beyond[1] !== epoch)
      throw new InvalidFieldError(
        backwards ? 'ending_before' : 'starting_after',
        'is from before the log started anew',
      );
    const step = backwards ? 1 : -1;
    const found = await this.find(
      filterOf(query, room),
      limit + 1,
      beyond && beyond[0] + step * OFFSET_STEP,
      step,
    );
    const rows = found.map((trigger) => ({
      place: [trigger.offset, epoch] as ListPlace,
      item: this.summarize(trigger),
    }));
    const { data, meta } = mergePages([{ rows, total: 0 }], window, []);
    const { oldest } = this;
    // A total would take a search of all history for each page.
    return {
      data,
      meta: { ...meta, total: undefined, oldest_at: oldest ? timeOf({ time: oldest.at }) : null },
    };
  }

  summarize(trigger: PastTrigger, isWhole = false): TriggerSummary {
    const { error, text } = contentOf(trigger);
    let length = 0;
    const keys = trigger.keys.filter((key) => isWhole || (length += key.length) <= LISTED_ROOMS_LENGTH);
    const isCut = !isWhole && text.length > LISTED_DATA_LENGTH;
    return {
      id: trigger.id ?? null,
      position: this.timeline.position(trigger.offset),
      at: timeOf({ time: trigger.at }),
      entrance: trigger.source.entrance,
      key_name: trigger.source.keyName ?? null,
      outcome: trigger.outcome,
      error,
      wildcards: trigger.wildcards,
      rooms: keys.map((key) => rereadExactly(key) as ExactObject),
      room_keys: keys,
      data: isCut || error !== null ? null : rereadExactly(text),
      preview: text.slice(0, PREVIEW_LENGTH),
      truncated: isCut || keys.length < trigger.keys.length,
    };
  }
}
