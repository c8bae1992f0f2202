import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Grants, parseExact, parseRoom, parseTrigger, PatternTrie, reaches } from '../src/index.ts';
import { valuesOutside, WILDCARD, wildcardMask } from '../src/index.ts';
import { check, room } from './generators.ts';
import { DELIVERY_CASES, GRANT_CASES } from './room-cases.ts';

const roomFrom = (text) => parseRoom(parseExact(text, 64));
const grantsFrom = (text) => new Grants(parseExact(text, 64));

/** The rules as the manual words them, with no index and no canonical form. */
const naiveMatch = (left, right, isWild) =>
  isDeepStrictEqual(Object.keys(left).sort(), Object.keys(right).sort()) &&
  Object.keys(left).every((key) => isDeepStrictEqual(left[key], right[key]) || isWild(left[key], right[key]));

describe('grants', () => {
  test.each(GRANT_CASES)('%s', (_, grant, asked, covered) => {
    expect(grantsFrom(`[${grant}]`).covers(roomFrom(asked))).toBe(covered);
    expect(grantsFrom(`[{"other":1},${grant},{"other":"*"}]`).covers(roomFrom(asked))).toBe(covered);
  });

  test('cover exactly what a naive matcher covers', () => {
    const outcomes = new Set();
    check(
      fc.property(fc.array(room), room, (held, asked) => {
        const covered = held.some((grant) => naiveMatch(grant, asked, (value) => value === '*'));
        outcomes.add(covered);
        expect(new Grants(held).covers(parseRoom(asked))).toBe(covered);
      }),
      3000,
    );
    expect(outcomes.size).toBe(2);
  });

  test("keep the API's order and its 64-bit ids for the greeting", () => {
    const json = '[{"z":9007199254740993,"a":"*"},{"__proto__":1}]';
    expect(grantsFrom(json)).toMatchObject({ json, count: 2 });
  });

  test.each([
    ['[]', '{"c":1}', 'the API granted you no rooms'],
    ['[{"c":1}]', '{"c":"1"}', 'you hold c 1 as a number and asked for a string'],
    ['[{"c":"1","d":"*"}]', '{"c":1,"d":2}', 'you hold c 1 as a string and asked for a number'],
    ['[{"c":9007199254740993}]', '{"c":"9007199254740993"}', 'c 9007199254740993 as a number'],
    ['[{"c":1}]', '{"c":"*"}', 'which needs a grant with "*"'],
    ['[{"c":1}]', '{"c":1,"d":2}', 'none has exactly the keys ["c","d"]'],
    ['[{"c":1,"d":1}]', '{"c":"1","d":2}', /^no entry of allowed_rooms covers this room$/],
    ['[{"c":"a"}]', String.raw`{"c":"\"a\""}`, /^no entry of allowed_rooms covers this room$/],
  ])('%s explain why they refuse %s', (held, asked, explanation) => {
    expect(grantsFrom(held).explainRefusal(roomFrom(asked))).toMatch(explanation);
  });
});

describe('a trigger', () => {
  test.each(DELIVERY_CASES)('%s', (_, rooms, subscribed, literal, expand) => {
    const trigger = parseTrigger(`{"rooms":${rooms},"data":1}`, { maxTriggerRooms: 9, maxJsonDepth: 9 });
    const publishes = (mode) =>
      Number(trigger.rooms.some((sent) => reaches(sent, roomFrom(subscribed), mode)));
    expect({ literal: publishes('literal'), expand: publishes('expand') }).toEqual({ literal, expand });
  });

  test.each([
    ['literal', () => false],
    ['expand', (sent, subscribed) => sent === '*' || subscribed === '*'],
  ])('in %s mode reaches exactly what a naive matcher reaches', (mode, isWild) => {
    check(
      fc.property(room, room, (sent, subscribed) => {
        expect(reaches(parseRoom(sent), parseRoom(subscribed), mode)).toBe(
          naiveMatch(sent, subscribed, isWild),
        );
      }),
      3000,
    );
  });
});

test('keys that run together alike are still different shapes', () => {
  expect(reaches(roomFrom('{"a":"*","bc":"*"}'), roomFrom('{"ab":1,"c":1}'), 'expand')).toBe(false);
});

test("a mask leaves out a room's values at another room's wildcards", () => {
  const mask = wildcardMask(parseRoom({ c: 3, b: '*', a: 1 }));
  expect(valuesOutside(parseRoom({ a: 7, b: 8, c: '*' }), mask)).toEqual(['7', WILDCARD]);
});

test.each([0, 1, 3])(
  'a trie of paths of length %i agrees with a list, and keeps nothing deleted',
  (length) => {
    const path = fc.array(fc.constantFrom('1', '2', WILDCARD), { minLength: length, maxLength: length });
    check(
      fc.property(fc.array(fc.tuple(fc.boolean(), path), { size: 'medium' }), path, (changes, asked) => {
        const trie = new PatternTrie();
        const paths = new Map();
        for (const [adds, steps] of changes) {
          if (adds) {
            paths.set(steps.join(), steps);
            trie.ensure(steps, () => steps);
          } else {
            paths.delete(steps.join());
            trie.delete(steps);
          }
        }
        const covers = (steps) => steps.every((step, index) => step === WILDCARD || step === asked[index]);
        expect(trie.covering(asked).sort()).toEqual([...paths.values()].filter(covers).sort());
        expect(trie.isEmpty).toBe(paths.size === 0);
        for (const steps of paths.values()) trie.delete(steps);
        expect(trie.isEmpty).toBe(true);
      }),
      200,
    );
  },
);
