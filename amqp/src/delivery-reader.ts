// amqplib makes some twenty objects for each delivery, which is a seventh of a small trigger's way through a node.
import type { Readable } from 'node:stream';
import type { ConsumeMessage } from 'amqplib';
import { DeliveryDecoder } from './delivery-decoder.ts';

/** A frame is its type, its channel and its payload's size, then that payload, and an end byte. */
const FRAME = { method: 1, header: 2, body: 3 };
const [SIZE_AT, PAYLOAD_AT, FRAME_OVERHEAD, END_BYTE] = [3, 7, 8, 0xce];
const BASIC_DELIVER = 0x003c003c;
const [ARGUMENTS_AT, BODY_SIZE_AT, PROPERTIES_AT] = [PAYLOAD_AT + 4, PAYLOAD_AT + 4, PAYLOAD_AT + 12];
/** Only a delivery of up to this size is awaited whole. amqplib gets a larger one piece by piece. */
const MAX_WAITING_BYTES = 16 * 1024;
const NOTHING = Buffer.alloc(0);

/** Where the frame ends. If its size has not come yet, that is the least it can be. */
function frameEnd(bytes: Buffer, start: number): number {
  return (
    start + FRAME_OVERHEAD + (start + PAYLOAD_AT > bytes.length ? 0 : bytes.readUInt32BE(start + SIZE_AT))
  );
}

/** Whether the frame from `start` to `end` has this type, the channel of the frame at `first`, and its end byte. */
function isFrame(bytes: Buffer, type: number, first: number, start: number, end: number): boolean {
  const isOnChannel = bytes[start + 1] === bytes[first + 1] && bytes[start + 2] === bytes[first + 2];
  return isOnChannel && bytes[start] === type && bytes[end - 1] === END_BYTE;
}

/**
 * Where the three frames of a delivery end, or Infinity if something else starts here. An end past the bytes says only
 * that so many are sure to come.
 */
function deliveryEnd(bytes: Buffer, start: number): number {
  const header = frameEnd(bytes, start);
  if (header > bytes.length) return header;
  const isMethod = isFrame(bytes, FRAME.method, start, start, header);
  if (!isMethod || bytes.readUInt32BE(start + PAYLOAD_AT) !== BASIC_DELIVER) return Infinity;
  const body = frameEnd(bytes, header);
  if (body > bytes.length) return body;
  if (!isFrame(bytes, FRAME.header, start, header, body)) return Infinity;
  // An empty body has no frame. No broker takes one whose size needs the upper four bytes.
  const size = bytes.readUInt32BE(header + BODY_SIZE_AT + 4);
  const end = size === 0 ? Infinity : body + FRAME_OVERHEAD + size;
  if (end > bytes.length) return end;
  return frameEnd(bytes, body) === end && isFrame(bytes, FRAME.body, start, body, end) ? end : Infinity;
}

/**
 * Stands between a socket and amqplib. It hands the usual deliveries straight to their consumers, and
 * amqplib gets every other frame. amqplib reads on only when it has dealt with all it got, so the order is kept.
 */
export class DeliveryReader {
  /** By consumer tag. amqplib must have each as well. */
  readonly consumers = new Map<string, (message: ConsumeMessage) => void>();
  readonly #decoder = new DeliveryDecoder();
  #bytes: Buffer = NOTHING;
  #at = 0;
  /** What is left of a frame that is amqplib's. */
  #bytesToPass = 0;
  #isPaused = false;

  /** The socket must be at the start of a frame, as it is once a connection has opened. */
  constructor(private readonly socket: Readable) {
    const read = socket.read.bind(socket) as (size?: number) => Buffer | null;
    // amqplib reads for as long as it gets something. Only Node's own calls name a size.
    socket.read = (size) => (size === undefined ? this.#read(read) : read(size));
  }

  /** Stops reading the socket, or goes on, so that TCP holds RabbitMQ back. AMQP itself bounds only a count of messages. */
  pause(isPaused: boolean): void {
    this.#isPaused = isPaused;
    if (!isPaused) setImmediate(() => this.socket.destroyed || this.socket.emit('readable'));
  }

  #read(readSocket: () => Buffer | null): Buffer | null {
    // amqplib takes the broker for dead unless it reads something.
    for (let signOfLife = null; ; signOfLife = NOTHING) {
      this.#deliverAll();
      if (this.#bytesToPass > 0 && this.#at < this.#bytes.length) return this.#pass();
      const chunk = this.#isPaused ? null : readSocket();
      const rest = this.#at < this.#bytes.length ? this.#bytes.subarray(this.#at) : NOTHING;
      this.#bytes = chunk && rest.length > 0 ? Buffer.concat([rest, chunk]) : (chunk ?? rest);
      this.#at = 0;
      if (!chunk) return signOfLife;
    }
  }

  #pass(): Buffer {
    const piece = this.#bytes.subarray(this.#at, this.#at + this.#bytesToPass);
    this.#at += piece.length;
    this.#bytesToPass -= piece.length;
    return piece;
  }

  /** Stops at a frame that is amqplib's, or where more bytes are needed. */
  #deliverAll(): void {
    while (this.#bytesToPass === 0) {
      const end = deliveryEnd(this.#bytes, this.#at);
      const isWhole = end <= this.#bytes.length;
      if (!isWhole && end - this.#at <= MAX_WAITING_BYTES) return;
      if (!isWhole || !this.#deliver(end)) this.#bytesToPass = frameEnd(this.#bytes, this.#at) - this.#at;
    }
  }

  /** False if its consumer is not known here, or its fields are unusual. */
  #deliver(end: number): boolean {
    const bytes = this.#bytes;
    const header = frameEnd(bytes, this.#at);
    const body = frameEnd(bytes, header);
    const fields = this.#decoder.fields(bytes, this.#at + ARGUMENTS_AT, header - 1);
    const consumer = fields && this.consumers.get(fields.consumerTag);
    const properties = consumer && this.#decoder.properties(header + PROPERTIES_AT, body - 1);
    if (!properties) return false;
    this.#at = end;
    consumer({ fields, properties, content: bytes.subarray(body + PAYLOAD_AT, end - 1) });
    return true;
  }
}
