import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { canonicalJson, childTexts, compact, ExactNumber, JsonDepthError, mayRound } from '../src/index.ts';
import {
  isObject,
  memberTexts,
  nestsDeeperThan,
  parseExact,
  rereadExactly,
  stringifyExact,
} from '../src/index.ts';
import { check, damaged, jsonTokens, numberText, spelt } from './generators.ts';

const anyJson = spelt(jsonTokens.value);
const exact = (text) => parseExact(text, 64);

/** What JSON.parse makes of the text, in a form that compares `__proto__` keys and infinities too. */
const rounded = (text) =>
  JSON.stringify(JSON.parse(text), (_, value) => (typeof value === 'number' ? [String(value)] : value));

/** A number literal as an integer and a power of ten. */
function decimal(literal) {
  const [mantissa, power = 0] = literal.split(/e/i);
  const [whole, fraction = ''] = mantissa.split('.');
  return [BigInt(whole + fraction), Number(power) - fraction.length];
}

function sameValue(left, right) {
  const [[a, powerA], [b, powerB]] = [decimal(left), decimal(right)];
  const least = Math.min(powerA, powerB);
  return a * 10n ** BigInt(powerA - least) === b * 10n ** BigInt(powerB - least);
}

describe('the scanner', () => {
  test('drops the white space between tokens and nothing else', () => {
    check(fc.property(anyJson, ({ text, tight }) => compact(text) === tight));
  });

  test('finds the elements that JSON.parse finds, as they were spelt', () => {
    check(
      fc.property(spelt(jsonTokens.array), ({ text, tight }) => {
        const children = childTexts(text);
        expect(children.map((child) => JSON.parse(child))).toEqual(JSON.parse(text));
        expect(`[${children.map(compact)}]`).toBe(tight);
      }),
    );
  });

  test('finds the members that JSON.parse finds', () => {
    check(
      fc.property(spelt(jsonTokens.object), ({ text }) => {
        const members = [...memberTexts(text)].map(([key, value]) => [key, JSON.parse(value)]);
        expect(new Map(members)).toEqual(new Map(Object.entries(JSON.parse(text))));
      }),
    );
  });

  test('splits damaged text exactly when JSON.parse reads it as an object', () => {
    const seen = { accepted: 0, refused: 0 };
    function compare(text) {
      let expected;
      try {
        const value = JSON.parse(text);
        if (isObject(value)) expected = new Map(Object.entries(value));
      } catch {
        expected = undefined;
      }
      seen[expected ? 'accepted' : 'refused']++;
      const members = memberTexts(text);
      expect(members && new Map([...members].map(([key, value]) => [key, JSON.parse(value)])), text).toEqual(
        expected,
      );
    }
    check(fc.property(damaged(spelt(jsonTokens.object).map(({ text }) => text)), compare), 8000);
    expect(Math.min(seen.accepted, seen.refused)).toBeGreaterThan(400);

    const odd = String.raw`01 -0 1. .5 +1 1e 1e+ - tru nulll NaN [1,] [,1] {,} {"a"} {1:1} [} "\x" "\u12g4" "\u12" "\"`;
    for (const value of [...odd.split(' '), '"\t"', '"\x7f"', '\u00a01', '\v1', '1 1', ''])
      compare(`{"a":${value}}`);
    for (const text of ['', '\ufeff{}', '{}{}', '{} \n', '{', '[]', '{"a":1,}']) compare(text);
  });

  test('measures depth, passing over brackets in strings', () => {
    check(
      fc.property(jsonTokens.value, fc.nat(4), (tokens, limit) => {
        let depth = 0;
        const depths = tokens.map((token) => (depth += { '[': 1, '{': 1, ']': -1, '}': -1 }[token] ?? 0));
        expect(nestsDeeperThan(tokens.join(''), limit)).toBe(Math.max(...depths) > limit);
        expect(memberTexts(`{"a":${tokens.join('')}}`, limit + 1) === undefined).toBe(
          Math.max(...depths) > limit,
        );
      }),
    );
  });
});

describe('exact parsing', () => {
  test('differs from JSON.parse in rounding alone', () => {
    check(fc.property(anyJson, ({ text }) => rounded(stringifyExact(rereadExactly(text))) === rounded(text)));
  });

  test('takes the short cut only where it loses nothing', () => {
    check(
      fc.property(anyJson, ({ text }) => stringifyExact(exact(text)) === stringifyExact(rereadExactly(text))),
    );
    expect(mayRound('{"id":123456789012345,"price":-1.5,"name":"1e5"}')).toBe(false);
  });

  test('accepts damaged text exactly when JSON.parse does, and reads it alike', () => {
    const seen = { accepted: 0, refused: 0 };
    check(
      fc.property(damaged(anyJson.map(({ text }) => text)), (text) => {
        let expected;
        try {
          expected = rounded(text);
        } catch {
          seen.refused++;
          return void expect(() => exact(text)).toThrow(SyntaxError);
        }
        seen.accepted++;
        expect(rounded(stringifyExact(exact(text)))).toBe(expected);
        expect(rounded(compact(text))).toBe(expected);
      }),
      4000,
    );
    expect(Math.min(seen.accepted, seen.refused)).toBeGreaterThan(200);
  });

  test('refuses deep nesting without overflowing the stack', () => {
    const nested = (depth) => `${'['.repeat(depth)}1e400${']'.repeat(depth)}`;
    expect(stringifyExact(exact(nested(64)))).toBe(nested(64));
    expect(() => exact(nested(65))).toThrow(JsonDepthError);
    expect(() => exact(nested(500_000))).toThrow('nested deeper than 64 levels');
  });

  test('keeps __proto__ an ordinary key', () => {
    const value = exact('{"__proto__":{"admin":9007199254740993}}');
    expect(value.admin).toBeUndefined();
    expect(canonicalJson(value)).toBe('{"__proto__":{"admin":9007199254740993}}');
  });
});

describe('a number', () => {
  test('keeps its value, so different numbers never share a canonical form', () => {
    check(
      fc.property(numberText, (literal) => {
        const canonical = canonicalJson(exact(literal));
        expect(typeof JSON.parse(canonical)).toBe('number');
        expect(sameValue(canonical, literal), canonical).toBe(true);
      }),
      3000,
    );
  });

  test('has one canonical form, however it is spelt', () => {
    check(
      fc.property(numberText, fc.nat(45), (literal, zeros) => {
        const [integer, power] = decimal(literal);
        const respelt = `${integer * 10n ** BigInt(zeros)}.0E${power - zeros}`;
        expect(canonicalJson(exact(respelt))).toBe(canonicalJson(exact(literal)));
      }),
      3000,
    );
  });

  test.each([
    ['1.0', 1],
    ['1e3', 1000],
    ['9007199254740992', 2 ** 53],
    ['9007199254740993', new ExactNumber('9007199254740993')],
    ['1.00000000000000000001', new ExactNumber('1.00000000000000000001')],
    ['1e-400', new ExactNumber('1e-400')],
    ['1e999999999999', new ExactNumber('1e999999999999')],
  ])('%s is read as %o', (literal, value) => {
    expect(exact(literal)).toStrictEqual(value);
  });
});
