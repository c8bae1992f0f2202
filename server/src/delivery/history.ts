import { Queue, type ParsedRoom } from '@roomcast/shared';
import { HistoryIndex, searchOffset } from './history-index.ts';
import type { Trigger } from './trigger.ts';

/**
 * What V8 needs beyond the text, with the index built: rounded up from the heap's growth on Node 20, for rooms of one
 * to four keys that occur once. A room that had subscribers costs most. test/history-memory.test.ts checks the sum.
 */
const BYTES_PER_TRIGGER = 200;
const BYTES_PER_ROOM = 360;
const BYTES_PER_VALUE = 50;
const BYTES_PER_KEY_CHARACTER = 3;

function addRoomBytes(sum: number, { key, values }: ParsedRoom): number {
  return sum + BYTES_PER_ROOM + values.length * BYTES_PER_VALUE + key.length * BYTES_PER_KEY_CHARACTER;
}

/** The latest triggers of the log, bounded in bytes, from which subscriptions get what they missed. */
export class History {
  readonly #triggers = new Queue<Trigger>();
  readonly #sizes = new Queue<number>();
  #bytes = 0;
  /** Built by the first replay, so that delivery alone never pays for it. */
  #index: HistoryIndex | undefined;
  #indexedUpTo = -1;
  #evictedSinceIndexing = 0;

  /** `floor`: every trigger after this offset is here. */
  constructor(
    private readonly maxBytes: number,
    public floor: number,
  ) {}

  get length(): number {
    return this.#triggers.length;
  }

  get bytes(): number {
    return this.#bytes;
  }

  /** `textBytes` is the size of the text that the trigger's data is a slice of. */
  add(trigger: Trigger, textBytes: number): void {
    const size = trigger.rooms.reduce(addRoomBytes, textBytes + BYTES_PER_TRIGGER);
    this.#triggers.push(trigger);
    this.#sizes.push(size);
    this.#bytes += size;
    while (this.#bytes > this.maxBytes) this.#evictOldest();
  }

  evictUpTo(offset: number): void {
    while ((this.#triggers.at(0)?.offset ?? Infinity) <= offset) this.#evictOldest();
  }

  /** Gives up all positions before this offset, whether or not a trigger has followed them. */
  raiseFloor(offset: number): void {
    this.evictUpTo(offset);
    this.floor = Math.max(this.floor, offset);
  }

  at(offset: number): Trigger | undefined {
    const trigger = this.#triggers.at(searchOffset(this.#triggers, offset));
    return trigger?.offset === offset ? trigger : undefined;
  }

  /** The offset of the first trigger at or after `offset`, which is above the floor, that reaches the room. */
  next(room: ParsedRoom, offset: number): number | undefined {
    const last = this.#triggers.at(this.length - 1)?.offset ?? -1;
    if (offset > last) return undefined;
    this.#index ??= new HistoryIndex();
    if (this.#indexedUpTo < last) {
      for (let at = searchOffset(this.#triggers, this.#indexedUpTo + 1); at < this.length; at++) {
        this.#index.add(this.#triggers.at(at) as Trigger);
      }
      this.#indexedUpTo = last;
    }
    return this.#index.next(room, offset);
  }

  #evictOldest(): void {
    this.floor = this.#triggers.shift()?.offset ?? this.floor;
    const size = this.#sizes.shift() ?? 0;
    this.#bytes -= size;
    if (!this.#index) return;
    // Rebuilding now and then costs less than taking each trigger out, and bounds what the index retains.
    this.#evictedSinceIndexing += size;
    if (this.#evictedSinceIndexing > this.#bytes / 2) {
      this.#index = undefined;
      this.#indexedUpTo = -1;
      this.#evictedSinceIndexing = 0;
    }
  }
}
