import type { Bodies, PublishFormat } from './publish.ts';

/** About what a frame's header and the fixed words of a publish's head take. */
const OVERHEAD_BYTES = 40;

const headBytes = (requestId: string, room: string): number =>
  requestId.length + room.length + OVERHEAD_BYTES;

export function sizeOfAll(requestId: string, room: string, { each, bytes }: Bodies): number {
  return each.length * headBytes(requestId, room) + bytes;
}

/**
 * A message is a head followed by a body. A string is the head of every body up to the next string, so a run
 * of publishes to one subscription costs one entry each. Bodies are shared by all who get the same trigger.
 */
export type Part = string | Buffer;

/** The messages of one write. A publish holds its body by reference, so fan-out copies nothing until then. */
export class Batch {
  /** Close to the size on the wire. */
  bytes = 0;
  /** The number of messages. */
  length = 0;
  /** The batch that follows this one in the send queue. */
  next: Batch | undefined;
  /** Called once it has left this process. */
  onWritten: (() => void)[] | undefined;
  /** Of its publishes. */
  lowestOffset = Infinity;
  highestOffset = -Infinity;
  readonly parts: Part[] = [];
  #requestId = '';
  #room = '';

  constructor(private readonly format: PublishFormat) {}

  /** Gives the bytes that it adds. A message that comes as text has an empty request id, and that text as the room. */
  add(requestId: string, room: string, body: Buffer): number {
    this.#head(requestId, room);
    this.parts.push(body);
    const size = headBytes(requestId, room) + body.length;
    this.bytes += size;
    this.length++;
    return size;
  }

  /** The same as adding each body. */
  addAll(requestId: string, room: string, bodies: Bodies): number {
    this.#head(requestId, room);
    this.parts.push(...bodies.each);
    const size = sizeOfAll(requestId, room, bodies);
    this.bytes += size;
    this.length += bodies.each.length;
    return size;
  }

  /** Notes that publishes with offsets from `lowest` to `highest` are being added. */
  span(lowest: number, highest: number): this {
    if (lowest < this.lowestOffset) this.lowestOffset = lowest;
    if (highest > this.highestOffset) this.highestOffset = highest;
    return this;
  }

  toTexts(): string[] {
    const texts: string[] = [];
    let head = '';
    for (const part of this.parts) {
      if (typeof part === 'string') head = part;
      else texts.push(head + part.toString());
    }
    return texts;
  }

  #head(requestId: string, room: string): void {
    if (requestId === this.#requestId && room === this.#room) return;
    this.#requestId = requestId;
    this.#room = room;
    this.parts.push(requestId === '' ? room : this.format.publishHead(requestId, room));
  }
}
