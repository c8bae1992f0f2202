import type { ParsedRoom } from '@roomcast/shared';
import type { TriggerOutcome } from '@roomcast/shared/api';
import { OFFSET_STEP } from '../log/groups.ts';
import { firstAtLeast, queryFor } from './history-index.ts';
import {
  Segment,
  toText,
  TRAILER_BYTES,
  type Heading,
  type Mention,
  type PastTrigger,
} from './history-segment.ts';
import type { Trigger } from './trigger.ts';

/** A full history drops a segment at a time, so it stays within this share of its size. */
const LEAST_SEGMENTS = 64;
const MAX_SEGMENT_BYTES = 2 ** 20;
/** These take about a millisecond, after which a replay looks at its deadline. */
const INDEXED_AT_ONCE = 400;

/** The latest triggers of the log, bounded in bytes, from which subscriptions get what they missed. */
export class History {
  bytes = 0;
  readonly #segments: Segment[] = [];
  readonly #segmentBytes: number;
  /** Counts those of the first segment that are at or below the floor too. */
  #stored = 0;
  /** That of the last segment that was dropped. A new one costs a page fault for every 4 KiB. */
  #spare: Buffer | undefined;

  /** `floor`: every trigger after this offset is here. */
  constructor(
    private readonly maxBytes: number,
    public floor: number,
  ) {
    this.#segmentBytes = Math.min(Math.floor(maxBytes / LEAST_SEGMENTS), MAX_SEGMENT_BYTES);
  }

  get length(): number {
    return this.#stored - firstAtLeast(this.#segments[0]?.offsets ?? [], this.floor + OFFSET_STEP);
  }

  add(trigger: Trigger, at: number, outcome: TriggerOutcome): void {
    const text = toText(trigger);
    let segment = this.#segments[this.#segments.length - 1];
    this.bytes -= segment?.bytes ?? 0;
    if (!segment?.hasRoomFor(text)) {
      segment?.seal();
      this.bytes += segment?.bytes ?? 0;
      this.#segments.push((segment = new Segment(this.#bufferFor(text))));
    }
    segment.add(trigger, text, at, outcome);
    this.bytes += segment.bytes;
    this.#stored++;
    while (this.bytes > this.maxBytes) this.#dropOldest();
  }

  evictUpTo(offset: number): void {
    while ((this.#segments[0]?.lastOffset ?? Infinity) <= offset) this.#dropOldest();
    const offsets = this.#segments[0]?.offsets ?? [];
    const evicted = firstAtLeast(offsets, offset + OFFSET_STEP);
    if (evicted > 0) this.floor = Math.max(this.floor, offsets[evicted - 1]!);
  }

  /** Gives up all positions before this offset, whether or not a trigger has followed them. */
  raiseFloor(offset: number): void {
    this.evictUpTo(offset);
    this.floor = Math.max(this.floor, offset);
  }

  /** Makes `next` quick from this offset on. False if the deadline, by `performance.now()`, came first. */
  prepare(offset: number, deadline: number): boolean {
    for (let at = this.#segmentAt(offset); at < this.#segments.length; at++) {
      while (!this.#segments[at]!.index(INDEXED_AT_ONCE)) if (performance.now() >= deadline) return false;
    }
    return true;
  }

  /** The first trigger at or after `offset`, which is above the floor, that reaches the room. */
  next(room: ParsedRoom, offset: number): Mention | undefined {
    const query = queryFor(room);
    for (let at = this.#segmentAt(offset); at < this.#segments.length; at++) {
      const mention = this.#segments[at]!.next(room, query, offset);
      if (mention) return mention;
    }
    return undefined;
  }

  /** The triggers that reach the room, newest first. Finish with it before history changes. */
  *latest(room: ParsedRoom): Generator<Heading, undefined> {
    const query = queryFor(room);
    for (let at = this.#segments.length - 1; at >= 0; at--) {
      for (const heading of this.#segments[at]!.latest(room, query)) {
        if (heading.offset <= this.floor) return;
        yield heading;
      }
    }
  }

  /** The trigger at this offset, or else the nearest one above it (`step` 1) or below it (-1). */
  nearest(offset: number, step: 1 | -1): PastTrigger | undefined {
    let at = this.#segmentAt(Math.max(offset, this.floor + OFFSET_STEP));
    const offsets = this.#segments[at]?.offsets ?? [];
    let number = firstAtLeast(offsets, Math.max(offset, this.floor + OFFSET_STEP));
    if (step < 0 && offsets[number] !== offset && --number < 0)
      number = (this.#segments[--at]?.offsets.length ?? 0) - 1;
    const segment = this.#segments[at];
    return segment && segment.offsets[number]! > this.floor ? segment.past(number) : undefined;
  }

  /** The index of the first segment with a trigger at or after the offset. Most replays are near the end. */
  #segmentAt(offset: number): number {
    let at = this.#segments.length;
    while (at > 0 && this.#segments[at - 1]!.lastOffset >= offset) at--;
    return at;
  }

  #bufferFor(text: string): Buffer {
    const [spare, bytes] = [
      this.#spare,
      Math.max(this.#segmentBytes, Buffer.byteLength(text) + TRAILER_BYTES),
    ];
    this.#spare = undefined;
    return spare?.length === bytes ? spare : Buffer.allocUnsafeSlow(bytes);
  }

  #dropOldest(): void {
    const segment = this.#segments.shift()!;
    if (segment.buffer.length === this.#segmentBytes) this.#spare = segment.buffer;
    this.floor = Math.max(this.floor, segment.lastOffset);
    this.bytes -= segment.bytes;
    this.#stored -= segment.offsets.length;
  }
}
