// Decodes the fields of a usual delivery to what amqplib gives for them. delivery-reader.broker.test.ts compares the two.
import type { ConsumeMessageFields, MessageProperties } from 'amqplib';

type Table = Record<string, unknown>;

const FIELD = { string: 0x53, boolean: 0x74, int8: 0x62, int32: 0x49, int64: 0x6c };
/** So many strings of a delivery are remembered for the next. */
const REMEMBERED_TEXTS = 32;

function isAsciiAt(bytes: Buffer, start: number, text: string): boolean {
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code !== bytes[start + index] || code > 0x7f) return false;
  }
  return true;
}

/** Each method gives undefined unless it has understood all from `start` to `end`. */
export class DeliveryDecoder {
  #bytes!: Buffer;
  #at = 0;
  /** In their order. Most are the same in the next delivery, and to compare one is quicker than to decode it. */
  readonly #lastTexts: string[] = [];
  #texts = 0;

  /** The arguments of `basic.deliver`, with which a delivery begins. */
  fields(bytes: Buffer, start: number, end: number): ConsumeMessageFields | undefined {
    this.#bytes = bytes;
    this.#at = start;
    this.#texts = 0;
    const fields = {
      consumerTag: this.#shortText(),
      deliveryTag: this.#unsigned(8),
      redelivered: (this.#unsigned(1) & 1) === 1,
      exchange: this.#shortText(),
      routingKey: this.#shortText(),
    };
    return this.#at === end ? fields : undefined;
  }

  /** Those of the same delivery, from their flags on. One without headers is not understood: a stream's all have some. */
  properties(start: number, end: number): MessageProperties | undefined {
    this.#at = start;
    const flags = this.#unsigned(2);
    const properties = {
      contentType: flags & 0x8000 ? this.#shortText() : undefined,
      contentEncoding: flags & 0x4000 ? this.#shortText() : undefined,
      headers: flags & 0x2000 ? this.#table(end) : undefined,
      deliveryMode: flags & 0x1000 ? this.#unsigned(1) : undefined,
      priority: flags & 0x800 ? this.#unsigned(1) : undefined,
      correlationId: flags & 0x400 ? this.#shortText() : undefined,
      replyTo: flags & 0x200 ? this.#shortText() : undefined,
      expiration: flags & 0x100 ? this.#shortText() : undefined,
      messageId: flags & 0x80 ? this.#shortText() : undefined,
      timestamp: flags & 0x40 ? this.#unsigned(8) : undefined,
      type: flags & 0x20 ? this.#shortText() : undefined,
      userId: flags & 0x10 ? this.#shortText() : undefined,
      appId: flags & 0x8 ? this.#shortText() : undefined,
      clusterId: flags & 0x4 ? this.#shortText() : undefined,
    };
    return this.#at === end && properties.headers ? properties : undefined;
  }

  #table(limit: number): Table | undefined {
    const table: Table = {};
    const end = Math.min(this.#unsigned(4) + this.#at, limit);
    while (this.#at < end) {
      const name = this.#shortText();
      const value = this.#value();
      if (value === undefined || name === '__proto__') return undefined;
      table[name] = value;
    }
    return this.#at === end ? table : undefined;
  }

  #value(): unknown {
    const type = this.#unsigned(1);
    if (type === FIELD.string) return this.#text(this.#unsigned(4));
    if (type === FIELD.boolean) return this.#unsigned(1) !== 0;
    const size = type === FIELD.int64 ? 8 : type === FIELD.int32 ? 4 : type === FIELD.int8 ? 1 : 0;
    // A negative number is left to amqplib.
    return size > 0 && this.#bytes[this.#at]! < 0x80 ? this.#unsigned(size) : undefined;
  }

  /** One that a double can't hold for sure, or that lies past the bytes, makes all that follows fail. */
  #unsigned(size: number): number {
    let number = 0;
    for (let index = 0; index < size; index++) number = number * 256 + this.#bytes[this.#at + index]!;
    this.#at += number <= Number.MAX_SAFE_INTEGER ? size : this.#bytes.length;
    return number;
  }

  #shortText(): string {
    return this.#text(this.#unsigned(1));
  }

  #text(length: number): string {
    const start = this.#at;
    const last = this.#lastTexts[this.#texts++];
    this.#at += length;
    if (last?.length === length && isAsciiAt(this.#bytes, start, last)) return last;
    const text = this.#bytes.toString('utf8', start, this.#at);
    if (this.#texts <= REMEMBERED_TEXTS) this.#lastTexts[this.#texts - 1] = text;
    return text;
  }
}
