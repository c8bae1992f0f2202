// Writes a batch to a socket as WebSocket text frames, in one piece. Both protocols share this.
import { writeSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Batch, Part } from './batch.ts';

const FINAL_TEXT_FRAME = 0x81;
/** Holds a full batch. Only a single large message needs more. */
const SHEET_BYTES = 512 * 1024;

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
class Sheet {
  readonly buffer: Buffer;
  readonly #bodies: Buffer[] = [];
  readonly #places: number[] = [];

  constructor(size: number) {
    this.buffer = Buffer.allocUnsafeSlow(size);
  }

  /** Gives the size of the frames, and sets every byte up to it. They are unusable if it is beyond the buffer. */
  fill(parts: readonly Part[]): number {
    const { buffer } = this;
    const bodies = this.#bodies;
    const places = this.#places;
    let head = '';
    let headSize = 0;
    let headAt = -1;
    let at = 0;
    let index = 0;
    for (const part of parts) {
      if (typeof part === 'string') {
        head = part;
        headSize = Buffer.byteLength(head);
        headAt = -1;
        continue;
      }
      const payloadSize = headSize + part.length;
      const end = at + headerSize(payloadSize) + payloadSize;
      if (end <= buffer.length) {
        at = writeHeader(buffer, at, payloadSize);
        if (headAt < 0) buffer.write(head, (headAt = at));
        else buffer.copyWithin(at, headAt, headAt + headSize);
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
}

/** No socket ever refers to it. */
const shared = new Sheet(SHEET_BYTES);

/**
 * Gives the bytes that the kernel took at once. This saves Node's stream a request object and a tick for each write,
 * so it is only for a bare TCP socket with nothing queued. Windows gives no descriptor.
 */
function writeDirectly(socket: Duplex, buffer: Buffer, size: number): number {
  if (socket.constructor !== Socket || socket.writableLength > 0 || !socket.writable) return 0;
  const descriptor = (socket as { _handle?: { fd?: number } })._handle?.fd ?? -1;
  try {
    return descriptor < 0 ? 0 : writeSync(descriptor, buffer, 0, size);
  } catch {
    // The stream waits for a socket that is full, and reports one that is broken.
    return 0;
  }
}

/** Calls `done` once the batch has left this process, which is usually before it returns. */
export function writeFrames(socket: Duplex, { parts }: Batch, done: () => void): void {
  let sheet = shared;
  const size = sheet.fill(parts);
  if (size > SHEET_BYTES) (sheet = new Sheet(size)).fill(parts);
  const written = writeDirectly(socket, sheet.buffer, size);
  if (written === size) return done();
  const rest = sheet.buffer.subarray(written, size);
  socket.write(sheet === shared ? Buffer.from(rest) : rest, done);
}
