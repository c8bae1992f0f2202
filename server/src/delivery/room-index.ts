import { getHeapStatistics } from 'node:v8';
import {
  PatternTrie,
  reaches,
  valuesOutside,
  wildcardMask,
  type ParsedRoom,
  type WildcardMode,
} from '@roomcast/shared';
import { Account, MemoryBudget } from '../platform/memory-budget.ts';

const MINUTE_MS = 60_000;

/** Counts triggers in two buckets of a minute, which needs no timer and no list. */
interface RecentTriggers {
  /** The minute, since 1970, that `thisMinute` counts. */
  minute: number;
  thisMinute: number;
  lastMinute: number;
}

function advance(counts: RecentTriggers, now: number): void {
  const minute = Math.floor(now / MINUTE_MS);
  if (minute === counts.minute) return;
  counts.lastMinute = minute === counts.minute + 1 ? counts.thisMinute : 0;
  counts.thisMinute = 0;
  counts.minute = minute;
}

export function countTrigger(counts: RecentTriggers, now: number): void {
  advance(counts, now);
  counts.thisMinute++;
}

/** An estimate for the last 60 seconds, which takes the earlier bucket to have filled evenly. */
export function triggersPerMinute(counts: RecentTriggers, now: number): number {
  advance(counts, now);
  return Math.ceil(counts.thisMinute + counts.lastMinute * (1 - (now % MINUTE_MS) / MINUTE_MS));
}

/** A room with at least one subscription on this node. */
export interface IndexedRoom<Subscription> extends ParsedRoom, RecentTriggers {
  readonly subscriptions: Set<Subscription>;
  /** The number of the last match that reached it, so that no match reaches it twice. */
  lastMatch: number;
}

const NO_ROOMS: readonly never[] = [];

function isNewTo(match: number, room: IndexedRoom<unknown>): boolean {
  const isNew = room.lastMatch !== match;
  room.lastMatch = match;
  return isNew;
}

/** Triggers with wildcards in further combinations of places are compared with each room of their shape. */
const MAX_VIEWS = 16;
/** So are those whose view would take all views together past this. */
const MAX_VIEW_BYTES = getHeapStatistics().heap_size_limit / 12;
const VIEW_BYTES_PER_VALUE = 250;

/** The rooms that have one set of keys. */
class Shape<Room extends ParsedRoom> {
  readonly rooms = new Set<Room>();
  readonly #patterns = new PatternTrie<Room>();
  /** For each combination of wildcard places that triggers have used: the rooms by their other values. */
  readonly #views = new Map<string, PatternTrie<Set<Room>>>();
  readonly #account: Account;

  constructor(
    private readonly keyCount: number,
    viewMemory: MemoryBudget,
  ) {
    this.#account = new Account(viewMemory);
  }

  add(room: Room): void {
    this.rooms.add(room);
    if (!this.#account.take(this.#viewBytes(1))) {
      this.#views.clear();
      this.#account.set(0);
    }
    if (room.hasWildcard) this.#patterns.ensure(room.values, () => room);
    for (const [mask, view] of this.#views) view.ensure(valuesOutside(room, mask), () => new Set()).add(room);
  }

  delete(room: Room): void {
    this.rooms.delete(room);
    this.#account.set(this.#viewBytes(this.rooms.size));
    if (room.hasWildcard) this.#patterns.delete(room.values);
    for (const [mask, view] of this.#views) {
      const path = valuesOutside(room, mask);
      const leaf = view.ensure(path, () => new Set());
      leaf.delete(room);
      if (leaf.size === 0) view.delete(path);
    }
  }

  /** The rooms that `sent` reaches through a wildcard on either side. */
  expand(sent: ParsedRoom): readonly Room[] {
    if (!sent.hasWildcard) return this.#patterns.isEmpty ? NO_ROOMS : this.#patterns.covering(sent.values);
    const mask = wildcardMask(sent);
    const view = this.#views.get(mask) ?? this.#buildView(mask);
    if (!view) return [...this.rooms].filter((room) => reaches(sent, room, 'expand'));
    return view.covering(valuesOutside(sent, mask)).flatMap((leaf) => [...leaf]);
  }

  #viewBytes(rooms: number, views = this.#views.size): number {
    return rooms * views * this.keyCount * VIEW_BYTES_PER_VALUE;
  }

  #buildView(mask: string): PatternTrie<Set<Room>> | undefined {
    if (this.#views.size >= MAX_VIEWS || !this.#account.take(this.#viewBytes(this.rooms.size, 1)))
      return undefined;
    const view = new PatternTrie<Set<Room>>();
    for (const room of this.rooms) view.ensure(valuesOutside(room, mask), () => new Set()).add(room);
    this.#views.set(mask, view);
    return view;
  }
}

/** Finds the subscriptions that a trigger reaches, at a cost that unrelated rooms don't add to. */
export class RoomIndex<Subscription> {
  readonly #rooms = new Map<string, IndexedRoom<Subscription>>();
  readonly #shapes = new Map<string, Shape<IndexedRoom<Subscription>>>();
  readonly #viewMemory: MemoryBudget;
  #matches = 0;
  subscriptionCount = 0;

  constructor(maxViewBytes = MAX_VIEW_BYTES) {
    this.#viewMemory = new MemoryBudget(maxViewBytes);
  }

  /** By canonical key. */
  get rooms(): ReadonlyMap<string, IndexedRoom<Subscription>> {
    return this.#rooms;
  }

  /** The one entry for this room. The caller adds a subscription to it, and later calls `leave`. */
  enter({ key, shape, values, hasWildcard }: ParsedRoom): IndexedRoom<Subscription> {
    this.subscriptionCount++;
    const known = this.#rooms.get(key);
    if (known) return known;
    const room = {
      key,
      shape,
      values,
      hasWildcard,
      subscriptions: new Set<Subscription>(),
      minute: 0,
      thisMinute: 0,
      lastMinute: 0,
      lastMatch: 0,
    };
    const rooms = this.#shapes.get(shape) ?? new Shape(values.length, this.#viewMemory);
    this.#shapes.set(shape, rooms);
    this.#rooms.set(key, room);
    rooms.add(room);
    return room;
  }

  leave(room: IndexedRoom<Subscription>, subscription: Subscription): void {
    if (!room.subscriptions.delete(subscription)) return;
    this.subscriptionCount--;
    if (room.subscriptions.size > 0) return;
    this.#rooms.delete(room.key);
    const shape = this.#shapes.get(room.shape);
    shape?.delete(room);
    if (shape?.rooms.size === 0) this.#shapes.delete(room.shape);
  }

  /** Visits each reached room once, with the key of the first of the trigger's rooms that reaches it. */
  match(
    sentRooms: readonly ParsedRoom[],
    mode: WildcardMode,
    visit: (room: IndexedRoom<Subscription>, sentKey: string) => void,
  ): void {
    const match = ++this.#matches;
    const expanded = sentRooms.length > 1 && mode === 'expand' ? new Set<string>() : undefined;
    for (const sent of sentRooms) {
      const same = this.#rooms.get(sent.key);
      // The room's own string is the same object for every trigger, which makes later comparisons free.
      if (same && isNewTo(match, same)) visit(same, same.key);
      if (mode === 'literal' || expanded?.has(sent.key)) continue;
      if (sent.hasWildcard) expanded?.add(sent.key);
      let key: string | undefined;
      for (const room of this.#shapes.get(sent.shape)?.expand(sent) ?? NO_ROOMS) {
        // A copy, since it may wait for a slow client, and a slice would keep its whole record alive.
        if (isNewTo(match, room)) visit(room, (key ??= Buffer.from(sent.key).toString()));
      }
    }
  }
}
