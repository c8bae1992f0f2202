import { randomFillSync } from 'node:crypto';

const UUID_BYTES = 16;
const DIGITS = Buffer.from('0123456789abcdef');
/** Where the two digits of each byte stand. */
const PLACES = [0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34];

const random = Buffer.alloc(256 * UUID_BYTES);
const text = Buffer.alloc(36, '-');
let used = random.length;

const NEEDS_NO_ESCAPE = /^[ !#-[\]-~]*$/;

/** The same as `JSON.stringify`, which takes several times as long for the usual id. */
export function idAsJson(id: string): string {
  return NEEDS_NO_ESCAPE.test(id) ? `"${id}"` : JSON.stringify(id);
}

/** A random UUID. Node's own comes as a tree of twenty strings, which makes a list's way a tenth slower. */
export function newTriggerId(): string {
  if (used === random.length) {
    randomFillSync(random);
    used = 0;
  }
  random[used + 6] = (random[used + 6]! & 0x0f) | 0x40;
  random[used + 8] = (random[used + 8]! & 0x3f) | 0x80;
  for (const place of PLACES) {
    const byte = random[used++]!;
    text[place] = DIGITS[byte >> 4]!;
    text[place + 1] = DIGITS[byte & 0x0f]!;
  }
  return text.toString('latin1');
}
