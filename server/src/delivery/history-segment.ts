import {
  parseExact,
  parseRoom,
  reaches,
  readPlainRooms,
  type ExactObject,
  type ParsedRoom,
  type WildcardMode,
} from '@roomcast/shared';
import { triggerOutcome, type TriggerOutcome } from '@roomcast/shared/api';
import { SOURCES, type EntrySource } from '../log/entry-source.ts';
import {
  countTerms,
  expandTerms,
  firstAtLeast,
  HistoryIndex,
  literalTerms,
  type Query,
} from './history-index.ts';
import type { Payload, Trigger } from './trigger.ts';

/** A trigger in history, and the first of its rooms that reaches a subscription. */
export interface Mention {
  readonly offset: number;
  readonly key: string;
  read(): Payload;
}

/** What tells whether a client gets a trigger, and is read without its data. */
export type Heading = Pick<Payload, 'offset' | 'expiresAt' | 'exceptClient'>;

/** All that history knows of a trigger. `at` is when it came, in milliseconds since 1970. */
export interface PastTrigger extends Payload {
  readonly keys: readonly string[];
  readonly wildcards: WildcardMode;
  readonly source: EntrySource;
  readonly at: number;
  readonly outcome: TriggerOutcome;
}

/** Beyond the text, with the index built. test/history-memory.test.ts checks the sum. */
const BYTES_PER_SEGMENT = 700;
const BYTES_PER_TRIGGER = 32;
const BYTES_PER_TERM = 8;

// Neither can occur in compact JSON.
const [TAB, NEWLINE] = [0x09, 0x0a];
const LITERAL = 'l';

/** Each text is followed by its time in six bytes, and by one for its outcome and its place in `USUAL_SOURCES`. */
export const TRAILER_BYTES = 7;
const TIME_BYTES = 6;
const OUTCOMES = triggerOutcome.options;
const USUAL_SOURCES: readonly EntrySource[] = Object.values(SOURCES);

/** The triggers of one request or key share their source. */
let lastSpelt = { source: USUAL_SOURCES[0], line: '' };

function sourceLine(source: EntrySource): string {
  if (source !== lastSpelt.source)
    lastSpelt = { source, line: USUAL_SOURCES.includes(source) ? '' : `${JSON.stringify(source)}\n` };
  return lastSpelt.line;
}

/**
 * Its mode, any expiry and any excepted client, each room followed by a tab, and then a line each for its data, any
 * unusual source and its id.
 */
export function toText({
  wildcards,
  expiresAt,
  exceptClient,
  rooms,
  data,
  source,
  id = '',
}: Trigger): string {
  const except = exceptClient === undefined ? '' : JSON.stringify(exceptClient);
  let text = `${wildcards[0]}${expiresAt === Infinity ? '' : expiresAt}${except}\t`;
  for (const { key } of rooms) text += `${key}\t`;
  return `${text}\n${data}\n${sourceLine(source)}${id}`;
}

export const roomOf = (key: string): ParsedRoom =>
  readPlainRooms(`[${key}]`)?.[0] ?? parseRoom(parseExact(key, Infinity) as ExactObject);

/** A run of triggers as text outside the heap, which takes a third of their objects' memory and no garbage collection. */
export class Segment {
  readonly offsets: number[] = [];
  /** Where each trigger's text starts. */
  readonly #starts: number[] = [];
  #text: Buffer;
  #used = 0;
  #terms = 0;
  /** Built by the first replay that gets here, so that delivery alone never pays for it. */
  #index: HistoryIndex | undefined;
  #indexed = 0;

  constructor(buffer: Buffer) {
    this.#text = buffer;
  }

  /** For the next segment, once this one is dropped. */
  get buffer(): Buffer {
    return this.#text;
  }

  get bytes(): number {
    const perTrigger = this.offsets.length * BYTES_PER_TRIGGER + this.#terms * BYTES_PER_TERM;
    return BYTES_PER_SEGMENT + this.#text.length + perTrigger;
  }

  get lastOffset(): number {
    return this.offsets[this.offsets.length - 1]!;
  }

  hasRoomFor(text: string): boolean {
    const free = this.#text.length - this.#used - TRAILER_BYTES;
    return text.length * 3 <= free || Buffer.byteLength(text) <= free;
  }

  add(trigger: Trigger, text: string, at: number, outcome: TriggerOutcome): void {
    this.offsets.push(trigger.offset);
    this.#starts.push(this.#used);
    this.#used += this.#text.write(text, this.#used);
    this.#used = this.#text.writeUIntLE(at, this.#used, TIME_BYTES);
    this.#text[this.#used++] =
      (USUAL_SOURCES.indexOf(trigger.source) + 1) * OUTCOMES.length + OUTCOMES.indexOf(outcome);
    for (const room of trigger.rooms) this.#terms += countTerms(room, trigger.wildcards);
  }

  /** Gives back the space that a large trigger did not fit into. */
  seal(): void {
    if (this.#used > (this.#text.length * 7) / 8) return;
    const text = Buffer.allocUnsafeSlow(this.#used);
    this.#text.copy(text, 0, 0, this.#used);
    this.#text = text;
  }

  /** Indexes up to `most` more triggers, and tells whether that was all of them. */
  index(most = Infinity): boolean {
    if (this.#indexed === this.#starts.length) return true;
    const end = Math.min(this.#indexed + most, this.#starts.length);
    const entries: number[] = [];
    for (const start of this.#starts.slice(this.#indexed, end)) {
      const isLiteral = this.#isLiteral(start);
      for (let place = this.#afterTab(start); this.#text[place] !== NEWLINE; place = this.#afterTab(place)) {
        const key = this.#fieldAt(place);
        for (const term of isLiteral ? literalTerms(key) : expandTerms(roomOf(key)))
          entries.push(term + place);
      }
    }
    (this.#index ??= new HistoryIndex()).add(entries);
    this.#indexed = end;
    return end === this.#starts.length;
  }

  /** The first trigger at or after `offset` that reaches the room, whose query this is. */
  next(room: ParsedRoom, query: Query, offset: number): Mention | undefined {
    this.index();
    let place = this.#starts[firstAtLeast(this.offsets, offset)] ?? this.#used;
    for (; (place = this.#index!.next(query, place)) !== Infinity; place++) {
      const number = firstAtLeast(this.#starts, place) - 1;
      const key = this.#fieldAt(place);
      if (this.#reaches(number, key, room))
        return { offset: this.offsets[number]!, key, read: () => this.#read(number, place) };
    }
    return undefined;
  }

  /** Every trigger that reaches the room, newest first. */
  *latest(room: ParsedRoom, query: Query): Generator<Heading> {
    this.index();
    for (let place = this.#used; (place = this.#index!.previous(query, place - 1)) >= 0;) {
      const number = firstAtLeast(this.#starts, place) - 1;
      if (!this.#reaches(number, this.#fieldAt(place), room)) continue;
      yield this.#heading(number);
      place = this.#starts[number]!;
    }
  }

  /** The trigger at this index of `offsets`. */
  past(number: number): PastTrigger {
    const [text, start, trailer] = [this.#text, this.#starts[number]!, this.#trailerOf(number)];
    const keys: string[] = [];
    let place = this.#afterTab(start);
    for (; text[place] !== NEWLINE; place = this.#afterTab(place)) keys.push(this.#fieldAt(place));
    const { offset, id, data, expiresAt, exceptClient } = this.#read(number, place);
    let source = this.#usualSource(trailer);
    if (!source) {
      const sourceStart = text.indexOf(NEWLINE, place + 1) + 1;
      source = JSON.parse(
        text.toString('utf8', sourceStart, text.indexOf(NEWLINE, sourceStart)),
      ) as EntrySource;
    }
    const wildcards = this.#isLiteral(start) ? 'literal' : 'expand';
    const [at, outcome] = [
      text.readUIntLE(trailer, TIME_BYTES),
      OUTCOMES[text[trailer + TIME_BYTES]! % OUTCOMES.length]!,
    ];
    return { offset, id, data, expiresAt, exceptClient, keys, wildcards, source, at, outcome };
  }

  #trailerOf(number: number): number {
    return (this.#starts[number + 1] ?? this.#used) - TRAILER_BYTES;
  }

  #usualSource(trailer: number): EntrySource | undefined {
    return USUAL_SOURCES[Math.floor(this.#text[trailer + TIME_BYTES]! / OUTCOMES.length) - 1];
  }

  #reaches(number: number, key: string, room: ParsedRoom): boolean {
    return (
      key === room.key || (!this.#isLiteral(this.#starts[number]!) && reaches(roomOf(key), room, 'expand'))
    );
  }

  #heading(number: number): Heading {
    const field = this.#fieldAt(this.#starts[number]! + 1);
    const quote = field.indexOf('"');
    return {
      offset: this.offsets[number]!,
      expiresAt: Number((quote < 0 ? field : field.slice(0, quote)) || Infinity),
      exceptClient: quote < 0 ? undefined : (JSON.parse(field.slice(quote)) as string),
    };
  }

  #read(number: number, place: number): Payload {
    const text = this.#text;
    const dataStart = text.indexOf(NEWLINE, place) + 1;
    const dataEnd = text.indexOf(NEWLINE, dataStart);
    const trailer = this.#trailerOf(number);
    const idStart = (this.#usualSource(trailer) ? dataEnd : text.indexOf(NEWLINE, dataEnd + 1)) + 1;
    const { offset, expiresAt, exceptClient } = this.#heading(number);
    return {
      offset,
      id: text.toString('utf8', idStart, trailer) || undefined,
      data: text.toString('utf8', dataStart, dataEnd),
      expiresAt,
      exceptClient,
    };
  }

  #isLiteral(start: number): boolean {
    return this.#text[start] === LITERAL.charCodeAt(0);
  }

  #afterTab(place: number): number {
    return this.#text.indexOf(TAB, place) + 1;
  }

  #fieldAt(place: number): string {
    return this.#text.toString('utf8', place, this.#afterTab(place) - 1);
  }
}
