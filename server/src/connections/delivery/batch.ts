import type { Dialect } from '../wire.ts';

const FINAL_TEXT_FRAME = 0x81;
const NO_HEAD = Buffer.alloc(0);
/** About what a frame's header and the fixed words of a publish's head take. */
const OVERHEAD_BYTES = 40;

function headerSize(payloadSize: number): number {
  return payloadSize < 126 ? 2 : payloadSize < 65_536 ? 4 : 10;
}

function writeHeader(target: Buffer, at: number, payloadSize: number): number {
  target[at] = FINAL_TEXT_FRAME;
  if (payloadSize < 126) {
    target[at + 1] = payloadSize;
  } else if (payloadSize < 65_536) {
    target[at + 1] = 126;
    target[at + 2] = payloadSize >>> 8;
    target[at + 3] = payloadSize & 0xff;
  } else {
    target[at + 1] = 127;
    target.writeBigUInt64BE(BigInt(payloadSize), at + 2);
  }
  return at + headerSize(payloadSize);
}

/** The messages of one write. A publish holds its body by reference, so fan-out copies nothing until then. */
export class Batch {
  /** Close to the size on the wire. */
  bytes = 0;
  /** The batch that follows this one in the outbox. */
  next: Batch | undefined;
  /** Three entries a message: request id, room, body. A message that is no publish has an empty id, and its text as the room. */
  readonly #entries: (string | Buffer)[] = [];

  get length(): number {
    return this.#entries.length / 3;
  }

  /** Gives the bytes that it adds. */
  add(requestId: string, room: string, body: Buffer): number {
    const size = requestId.length + room.length + body.length + OVERHEAD_BYTES;
    this.#entries.push(requestId, room, body);
    this.bytes += size;
    return size;
  }

  /** Every message as a WebSocket text frame, in one buffer. */
  toFrames(dialect: Dialect): Buffer {
    const heads = this.#heads(dialect);
    const entries = this.#entries;
    let total = 0;
    for (let index = 0; index < heads.length; index++) {
      const size = (heads[index] as Buffer).length + (entries[index * 3 + 2] as Buffer).length;
      total += headerSize(size) + size;
    }
    const frames = Buffer.allocUnsafe(total);
    for (let index = 0, at = 0; index < heads.length; index++) {
      const head = heads[index] as Buffer;
      const body = entries[index * 3 + 2] as Buffer;
      at = writeHeader(frames, at, head.length + body.length);
      frames.set(head, at);
      frames.set(body, at + head.length);
      at += head.length + body.length;
    }
    return frames;
  }

  toTexts(dialect: Dialect): string[] {
    return this.#heads(dialect).map(
      (head, index) => head.toString() + this.#entries[index * 3 + 2]?.toString(),
    );
  }

  /** A run of publishes to one subscription shares one head. */
  #heads(dialect: Dialect): Buffer[] {
    const entries = this.#entries;
    const heads: Buffer[] = [];
    let [lastId, lastRoom, head] = ['', '', NO_HEAD];
    for (let index = 0; index < entries.length; index += 3) {
      const requestId = entries[index] as string;
      const room = entries[index + 1] as string;
      if (requestId !== lastId || room !== lastRoom) {
        head = Buffer.from(requestId === '' ? room : dialect.publishHead(requestId, room));
        lastId = requestId;
        lastRoom = room;
      }
      heads.push(head);
    }
    return heads;
  }
}
