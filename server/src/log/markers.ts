// Markers, and the epochs that they state. docs/architecture.md explains both.
import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { GROUP_FORMAT } from './groups.ts';

const epoch = z.string().regex(/^[\da-z]{15}$/);

/** The settings that decide what a record means. */
const settingsSchema = z.object({
  maxTriggerBytes: z.number(),
  maxTriggerRooms: z.number(),
  maxJsonDepth: z.number(),
  maxReceiptUsers: z.number().default(1000),
  history: z.number(),
  historyIds: z.number(),
  legacyWildcards: z.enum(['literal', 'expand']),
});

export type StatedSettings = z.output<typeof settingsSchema>;
export const STATED_SETTINGS = settingsSchema.keyof().options;

// Later formats may add to these fields but must keep them, since nodes of two releases share a stream.
const markerSchema = z.object({
  /** The newest format that its node reads. */
  v: z.number(),
  /** Unique to this marker. That of the first marker of a stream becomes its epoch. */
  nonce: epoch,
  /** Absent while the node that appends it does not know the epoch yet. */
  epoch: epoch.optional(),
  /** How far that node had read when it stated the epoch. */
  after: z.number().optional(),
  time: z.number(),
  /** The first release's markers have neither of these. */
  node: z.string().optional(),
  settings: settingsSchema.optional(),
  /** Its node is shutting down, and has no clients left. */
  left: z.boolean().optional(),
});

export type Marker = z.output<typeof markerSchema>;

export function encodeMarker(marker: Omit<Marker, 'v'>): Buffer {
  return Buffer.from(JSON.stringify({ v: GROUP_FORMAT, ...marker }));
}

/** A marker that lies before what its node had read was meant for another stream, and so was its epoch. */
export function decodeMarker(body: Buffer, offset: number): Marker | undefined {
  try {
    const marker = markerSchema.parse(JSON.parse(body.toString()));
    return offset > (marker.after ?? -1) ? marker : { ...marker, epoch: undefined };
  } catch {
    return undefined;
  }
}

/** The epoch that this node's markers state. Of all that are stated in a stream, the greatest wins. */
export class StatedEpoch {
  epoch: string | undefined;
  /** Its offsets have come to mean something else, so no client may resume in it. */
  #retired = '';

  adopt(epoch: string): void {
    if (this.epoch === undefined || epoch > this.epoch) this.epoch = epoch;
  }

  /** States no successor yet: if the stream has one already, another would make every node's clients refetch. */
  retire(epoch: string): void {
    this.#retired = epoch;
    this.epoch = undefined;
  }

  /** Whether the epoch at the stream's end can be served. If not, the next marker states one that can. */
  accepts(epoch: string): boolean {
    if (epoch > this.#retired) return true;
    if ((this.epoch ?? '') <= this.#retired) this.epoch = newEpoch(this.#retired);
    return false;
  }
}

/** Markers time history's eviction, so a short window needs them more often. */
export function markerInterval(historyMs: number): number {
  return Math.min(historyMs / 4, 2000);
}

const TIME_DIGITS = 9;

/** Names one unbroken run of offsets. Epochs sort by age, and the new one is always greater than `previous`. */
export function newEpoch(previous = '0'): string {
  const time = Math.max(Date.now(), parseInt(previous.slice(0, TIME_DIGITS), 36) + 1);
  return time.toString(36).padStart(TIME_DIGITS, '0') + randomBytes(3).toString('hex');
}

/** A greater epoch that every node finds alike, so that nodes with the same reason to end one start only one more. */
export function epochAfter(previous: string): string {
  const time = parseInt(previous.slice(0, TIME_DIGITS), 36) + 1;
  return time.toString(36).padStart(TIME_DIGITS, '0') + previous.slice(TIME_DIGITS);
}
