// JSON as text, from so few keys and values that rooms often match, or very nearly do.
import { seededRandom, type Random } from '../chaos/random.ts';

const words = (text: string): string[] => text.trim().split(/\s+/);

const COMMON_KEYS = words('"a" "b"');
const ODD_KEYS = words(String.raw`"\u0061" "A" "" "*" "ab" "a\":1,\"b" "__proto__" "constructor" "é"`);
const COMMON_VALUES = words('"*" "*" 1 2 "1"');
const ODD_VALUES = words(String.raw`
  1.0 10e-1 0 -0 -1 0.1 0.10000000000000001 1e400 1e401 1e-400 1e99999999999999999999
  9007199254740992 9007199254740993 9007199254740993.0 "9007199254740993"
  "\u002a" "**" "\"*\"" ["*"] {"a":"*"} {"a":1,"b":2} {"b":2,"a":1} [1,2] [2,1] [] {} null "null" true false ""
  "é" "\u00e9" "e\u0301" "😀" "\ud800" "\ud801" "\\" "\u0000" "1,\"b\":2" {"__proto__":1} {"text":"1e400"}`);
const SPLINTERS = [
  ...'"\\{}[],:-+.e01* \n\t\0\u2028\ufeff😀',
  ...words(String.raw`NaN Infinity None ' \u \ud800 // "*" "a": null`),
];
/** Either side of the default ROOMCAST_MAX_JSON_DEPTH, and far beyond. */
const DEPTHS = [59, 60, 61, 62, 63, 64, 65, 1000];

type Dice = Pick<Random, 'between' | 'pick'>;

/** Xorshift. A run draws tens of millions of numbers, too many to take a hash for each. */
function quickDice(start: number): Dice {
  let state = start;
  function between(min: number, max: number): number {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return min + ((state >>> 0) % (max - min + 1));
  }
  return { between, pick: (items) => items[between(0, items.length - 1)]! };
}

export class JsonText {
  readonly random: Dice;

  constructor(seed: number, purpose: string) {
    this.random = quickDice(seededRandom(seed, purpose).between(1, 2 ** 31 - 1));
  }

  oneIn(odds: number): boolean {
    return this.random.between(1, odds) === 1;
  }

  some<Item>(least: number, most: number, make: () => Item): Item[] {
    return Array.from({ length: this.random.between(least, most) }, make);
  }

  value(): string {
    if (!this.oneIn(100)) return this.random.pick(ODD_VALUES);
    const depth = this.random.pick(DEPTHS);
    return '['.repeat(depth) + ']'.repeat(depth);
  }

  room(): string {
    const { random } = this;
    const pair = (): string =>
      `${random.pick(this.oneIn(6) ? ODD_KEYS : COMMON_KEYS)}:${this.oneIn(3) ? this.value() : random.pick(COMMON_VALUES)}`;
    return `{${this.some(this.oneIn(20) ? 0 : 1, 2, pair).join(',')}}`;
  }

  /** Now and then a member is missing, has any value at all, or comes twice. */
  object(members: Record<string, string | false>): string {
    const pairs = Object.entries(members).flatMap(([key, value]) => {
      if (value === false) return [];
      const sound = `"${key}":${value}`;
      if (!this.oneIn(12)) return [sound];
      const odd = `"${key}" : ${this.value()}`;
      return this.random.pick([[], [odd], [odd, sound], [sound, odd]]);
    });
    return `{${pairs.join(',')}}`;
  }

  /** One text in four is cut short, or has pieces cut out, put in or repeated. */
  worn(text: string): string {
    return this.oneIn(4) ? this.damaged(text) : text;
  }

  damaged(original: string): string {
    const { random } = this;
    let text = original;
    for (let edits = random.between(1, 3); edits > 0; edits--) {
      const at = random.between(0, text.length);
      const added = this.oneIn(5) ? text.slice(at, at + 12) : this.oneIn(3) ? '' : random.pick(SPLINTERS);
      text = text.slice(0, at) + added + (this.oneIn(10) ? '' : text.slice(at + random.between(0, 2)));
    }
    // Half of a surrogate pair would change on the wire.
    return Buffer.from(text).toString();
  }
}
