import { createHash } from 'node:crypto';
import {
  describeType,
  isObject,
  parseExact,
  parseRoom,
  rereadExactly,
  type ExactObject,
  type ParsedRoom,
} from '@roomcast/shared';
import type { Page, RoomRef, RoomsQuery, RoomSummary } from '@roomcast/shared/api';
import { triggersPerMinute, type RoomIndex } from '../../delivery/room-index.ts';
import type { Subscription } from '../../delivery/subscriber.ts';
import type { Ask, Cluster } from '../../platform/cluster/cluster.ts';
import { InvalidFieldError } from '../../platform/errors.ts';
import { visitInTurns } from '../../platform/waiting.ts';
import { pageThrough, selectRows, windowOf, type ListPlace, type PageWindow } from './paging.ts';

/** A ranking by number needs every node's count of a room, so each sends its top rooms up to these bounds. */
const MAX_RANKED_ROOMS = 20_000;
const MAX_SENT_TEXT = 4 * 2 ** 20;
const MAX_CURSOR_TEXT = 200;

type RoomRow = [key: string, subscriptions: number, triggersPerMinute: number];
type RoomSearch = Pick<RoomsQuery, 'sort' | 'search' | 'key' | 'value'> & { window: PageWindow };

interface RoomRows {
  rows: RoomRow[];
  total: number;
  /** Whether the text bound left rows out. */
  isCut: boolean;
}

export function readRoom(text: string, maxJsonDepth: number, field = 'room'): ParsedRoom {
  const expected = 'must be a JSON object such as {"customer":1}';
  let room: unknown;
  try {
    room = parseExact(text, maxJsonDepth);
  } catch (error) {
    throw new InvalidFieldError(field, `${expected}: ${(error as Error).message}`);
  }
  if (isObject(room)) return parseRoom(room);
  throw new InvalidFieldError(field, `${expected}, not ${describeType(room)}`);
}

/** Rooms travel between nodes as text, and become objects only in the answer, so no number is rounded. */
export function withRoom<Row extends { key: string }>(row: Row): Row & RoomRef {
  return { room: rereadExactly(row.key) as ExactObject, ...row };
}

/** Numbers are negated, so that the default order is the most first, with ties in the order of their text. */
function placeOf([key, subscriptions, rate]: RoomRow, sort: RoomSearch['sort']): ListPlace {
  const hash = (): string => createHash('sha256').update(key).digest('base64url');
  const text = key.length > MAX_CURSOR_TEXT ? key.slice(0, MAX_CURSOR_TEXT) + hash() : key;
  if (sort === 'room') return [0, text];
  return [0 - (sort === 'rate' ? rate : subscriptions), text];
}

function matcher({ search, key, value }: RoomSearch): (room: ParsedRoom) => boolean {
  const text = search?.toLowerCase();
  const name = key === undefined ? undefined : JSON.stringify(key);
  const spellings = value === undefined ? undefined : [value, JSON.stringify(value)];
  return (room) => {
    if (text && !room.key.toLowerCase().includes(text)) return false;
    if (name === undefined) return !spellings || room.values.some((held) => spellings.includes(held));
    // A shape is the room's keys as JSON strings, in the order of its values.
    const held = room.values[room.shape.match(/"(?:[^"\\]|\\.)*"/g)?.indexOf(name) ?? -1];
    return held !== undefined && (!spellings || spellings.includes(held));
  };
}

/** The rooms that have subscriptions, with their counts summed over the cluster. */
export class RoomsView {
  readonly #ask: Ask<RoomSearch, RoomRows>;

  constructor(
    private readonly index: RoomIndex<Subscription>,
    private readonly cluster: Cluster,
  ) {
    this.#ask = cluster.question('rooms', (search: RoomSearch) => this.#rows(search));
  }

  async list(query: RoomsQuery): Promise<Page<RoomSummary>> {
    const { sort, search, key, value } = query;
    const isReversed = query.order === (sort === 'room' ? 'desc' : 'asc');
    const window = windowOf(query, `rooms ${sort}${isReversed ? ' reversed' : ''}`, isReversed);
    const isRanking = sort !== 'room' && this.cluster.members.length > 1;
    const asked = isRanking
      ? { ...window, limit: MAX_RANKED_ROOMS, backwards: false, beyond: undefined }
      : window;
    const { answers, missing } = await this.#ask({ window: asked, sort, search, key, value });

    const pages = answers.map((answer) => answer.value);
    const merged = new Map<string, RoomRow>();
    for (const page of pages) {
      await visitInTurns(page.rows, ([room, subscriptions, rate]) => {
        const [, others = 0, otherRate = 0] = merged.get(room) ?? [];
        // Every node sees every trigger, so rates don't add up.
        merged.set(room, [room, subscriptions + others, Math.max(rate, otherRate)]);
      });
    }
    const { data, meta } = await pageThrough(merged.values(), window, (row) => placeOf(row, sort), missing);
    const isWhole = pages.every(({ rows, total }) => rows.length === total);
    const knownTotal = pages.length === 1 ? pages[0]?.total : undefined;
    const truncated = isRanking ? !isWhole : pages.some(({ isCut }) => isCut);
    return {
      data: data.map(([room, subscriptions, rate]) =>
        withRoom({ key: room, subscriptions, triggers_per_minute: rate }),
      ),
      meta: { ...meta, total: isWhole ? merged.size : knownTotal, ...(truncated && { truncated }) },
    };
  }

  async #rows(search: RoomSearch): Promise<RoomRows> {
    const [isWanted, now] = [matcher(search), Date.now()];
    const { rooms } = this.index;
    function* everyRow(): Iterable<RoomRow | undefined> {
      for (const room of rooms.values()) {
        yield isWanted(room) ? [room.key, room.subscriptions.size, triggersPerMinute(room, now)] : undefined;
      }
    }
    const page = await selectRows(everyRow(), search.window, (row) => row && placeOf(row, search.sort));
    let text = 0;
    const rows = page.rows
      .map(({ item }) => item as RoomRow)
      .filter(([key]) => (text += key.length) <= MAX_SENT_TEXT);
    return { rows, total: page.total, isCut: rows.length < page.rows.length };
  }
}
