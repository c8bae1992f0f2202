// Writes a batch to a socket as WebSocket text frames, in one piece. Both protocols share this.
import { writeSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Batch, Part } from '../../delivery/batch.ts';

const FINAL_TEXT_FRAME = 0x81;
/** Holds a full batch. Only a single large message needs more. */
const SHARED_BYTES = 512 * 1024;
const MOST_BYTES_PER_UNIT = 3;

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

/**
 * A buffer that remembers which bodies it holds, and where. In a fan-out the next connection mostly needs the
 * same bodies at the same places, and then only its heads are copied.
 */
class FrameBuffer {
  readonly buffer: Buffer;
  readonly #bodies: Buffer[] = [];
  readonly #places: number[] = [];

  constructor(size: number) {
    this.buffer = Buffer.allocUnsafeSlow(size);
  }

  /** Gives the size of the frames, and sets every byte up to it. They are unusable if it is beyond the buffer. */
  fill(parts: readonly Part[]): number {
    const { buffer } = this;
    const capacity = buffer.length;
    const bodies = this.#bodies;
    const places = this.#places;
    let head = '';
    let headSize = 0;
    let headAt = -1;
    let headBytes: Buffer | undefined;
    let at = 0;
    let index = 0;
    for (const part of parts) {
      if (typeof part === 'string') {
        head = part;
        headAt = -1;
        headBytes = undefined;
        continue;
      }
      if (headAt < 0) headSize = this.#writeHead(head, at, part.length);
      const payloadSize = headSize + part.length;
      const end = at + headerSize(payloadSize) + payloadSize;
      if (end <= capacity) {
        at = writeHeader(buffer, at, payloadSize);
        if (headAt < 0) headAt = at;
        else buffer.set((headBytes ??= buffer.subarray(headAt, headAt + headSize)), at);
        at += headSize;
        if (bodies[index] !== part || places[index] !== at) {
          buffer.set(part, at);
          bodies[index] = part;
          places[index] = at;
        }
        index++;
      }
      at = end;
    }
    // What lay beyond may have been overwritten.
    if (bodies.length > index) bodies.length = index;
    return at;
  }

  /** Puts it behind the header of the frame at `at` if it fits, and gives its size. Most are ASCII, and need no measuring. */
  #writeHead(head: string, at: number, bodySize: number): number {
    const { buffer } = this;
    const likelyPlace = at + headerSize(head.length + bodySize);
    const fitsForSure = likelyPlace + head.length * MOST_BYTES_PER_UNIT <= buffer.length;
    const size = fitsForSure ? buffer.write(head, likelyPlace) : Buffer.byteLength(head);
    const place = at + headerSize(size + bodySize);
    if ((!fitsForSure || place !== likelyPlace) && place + size <= buffer.length) buffer.write(head, place);
    return size;
  }
}

/** No socket ever refers to it. */
const shared = new FrameBuffer(SHARED_BYTES);

/** Only a bare TCP socket may be written to through its descriptor. Windows gives none. */
function descriptorOf(socket: Duplex): number {
  return socket.constructor === Socket ? ((socket as { _handle?: { fd?: number } })._handle?.fd ?? -1) : -1;
}

export class FrameWriter {
  /** Valid only while the socket is writable: after that it may be another client's. */
  readonly #descriptor: number;

  constructor(private readonly socket: Duplex) {
    this.#descriptor = descriptorOf(socket);
  }

  /** Whether the socket is open, and has nothing left to send. */
  get isIdle(): boolean {
    return this.socket.writable && this.socket.writableLength === 0;
  }

  /** Calls `done` once the batch has left this process, which is usually before it returns. */
  write({ parts }: Batch, done: () => void): void {
    let frames = shared;
    const size = frames.fill(parts);
    if (size > SHARED_BYTES) (frames = new FrameBuffer(size)).fill(parts);
    const written = this.#writeDirectly(frames.buffer, size);
    if (written === size) return done();
    const rest = frames.buffer.subarray(written, size);
    this.socket.write(frames === shared ? Buffer.from(rest) : rest, done);
  }

  /** Gives the bytes that the kernel took at once. It saves the stream's copy, request object and tick. */
  #writeDirectly(buffer: Buffer, size: number): number {
    if (this.#descriptor < 0 || !this.isIdle) return 0;
    try {
      return writeSync(this.#descriptor, buffer, 0, size);
    } catch {
      // The stream waits for a socket that is full, and reports one that is broken.
      return 0;
    }
  }
}
