import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  InvalidTriggerError,
  parseExact,
  parseRoom,
  parseTrigger,
  isPlainRooms,
  readPlainRooms,
  splitTriggerList,
} from '../src/index.ts';
import { check, damaged, jsonTokens, spelt } from './generators.ts';

const parse = (text) => parseTrigger(text, { maxTriggerRooms: 3, maxJsonDepth: 8 });
const withFields = (fields) => JSON.stringify({ rooms: [], data: 1, ...fields });

function refusal(text) {
  try {
    parse(text);
  } catch (error) {
    expect(error).toBeInstanceOf(InvalidTriggerError);
    return error;
  }
}

describe('a valid trigger', () => {
  test('gives its rooms, data and options, and unknown keys are ignored', () => {
    const text = `{\r\n "rooms": [{"id": 9007199254740993, "c": "*"}], "data": {"id": 9007199254740993, "price": 1.0},
      "id": "order-1", "wildcards": "literal", "expires_at": "2030-01-31T12:00:00Z", "note": {"data": 2}}`;
    expect(parse(text)).toMatchObject({
      rooms: [{ key: '{"c":"*","id":9007199254740993}', hasWildcard: true }],
      data: '{"id":9007199254740993,"price":1.0}',
      id: 'order-1',
      wildcards: 'literal',
      expiresAt: Date.UTC(2030, 0, 31, 12),
    });
  });

  test('may leave its options out or make them null', () => {
    const bare = { rooms: [], data: '1', id: undefined, wildcards: undefined, expiresAt: Infinity };
    expect(parse(withFields({}))).toEqual(bare);
    expect(parse(withFields({ id: null, wildcards: null, expires_at: null }))).toEqual(bare);
  });

  test.each(['null', 'false', '0', '""'])('may have the data %s', (data) => {
    expect(parse(`{"rooms":[],"data":${data}}`).data).toBe(data);
  });

  test('keeps any data as it was spelt', () => {
    check(
      fc.property(
        spelt(jsonTokens.value),
        ({ text, tight }) => parse(`{"data":${text},"rooms":[]}`).data === tight,
      ),
    );
  });

  test('may stand at each limit', () => {
    const data = [[[[[[[]]]]]]];
    expect(parse(withFields({ rooms: [{}, {}, {}], data, id: '€'.repeat(85) })).rooms).toHaveLength(3);
  });

  test.each([
    ['2030-01-31T13:30:00+01:30', '2030-01-31T12:00:00.000Z'],
    ['2030-01-31 12:00:00.123456+00:00', '2030-01-31T12:00:00.123Z'],
    ['2028-02-29t12:00:00z', '2028-02-29T12:00:00.000Z'],
    ['2030-06-30T23:59:60Z', '2030-06-30T23:59:59.000Z'],
  ])('may expire at %s', (expires_at, time) => {
    expect(new Date(parse(withFields({ expires_at })).expiresAt).toISOString()).toBe(time);
  });
});

describe('a refusal names its cause', () => {
  test.each([
    ['', 'empty'],
    [' \r\n', 'empty'],
    [`{'rooms': [], 'data': 1}`, 'Python repr'],
    [`{u'rooms': [], u'data': 1}`, 'Python repr'],
    [`b'{"rooms": [], "data": 1}'`, 'Python repr'],
    ['{"rooms":[],"data":NaN}', 'holds NaN'],
    ['{"rooms":[],"data":[-Infinity]}', 'holds Infinity'],
    ['{"rooms":[],"data":None}', "Python's None"],
    ['{\0"\0r\0o\0', 'UTF-16'],
    ['rooms=chat&data=1', 'form-encoded'],
    ['{“rooms”:[],“data”:1}', 'curly quotes'],
    ['{"rooms":[], // all\n"data":1}', 'comment'],
    ['{"rooms":[],"data":1,}', 'trailing comma'],
    ['{"rooms":[],"data":1}\n{"rooms":[],"data":2}', 'several JSON objects'],
    ['{"rooms":[],\u00a0"data":1}', 'no-break'],
    [String.raw`{"rooms":[],"data":"\" NaN, None // ,]"`, 'not valid JSON'],
    ['{"rooms":[],"data":"None of it, see https://example.com/', 'not valid JSON'],
  ])('for the text %j: %s', (text, cause) => {
    expect(refusal(text)).toMatchObject({ fault: 'invalid-json', message: expect.stringContaining(cause) });
  });

  test.each([
    [JSON.stringify(withFields({})), undefined, 'encoded twice'],
    ['null', undefined, 'not null'],
    ['[]', undefined, 'not a list'],
    ['"hello"', undefined, 'not a string'],
    ['{"data":1}', 'rooms', 'is missing'],
    ['{"room":{},"data":1}', 'rooms', 'rename "room" to "rooms"'],
    [withFields({ rooms: { c: 1 } }), 'rooms', 'wrap it in a list'],
    [withFields({ rooms: 'chat' }), 'rooms', 'not a string'],
    [withFields({ rooms: [{}, []] }), 'rooms[1]', 'not a list'],
    ['{"rooms":[9007199254740993],"data":1}', 'rooms[0]', 'not a number'],
    ['{"rooms":[]}', 'data', 'send null'],
    [withFields({ id: 7 }), 'id', 'not a number'],
    [withFields({ id: '' }), 'id', '1 to 255 bytes'],
    [withFields({ id: '€'.repeat(86) }), 'id', '1 to 255 bytes'],
    [withFields({ wildcards: 'Expand' }), 'wildcards', '"expand" or "literal"'],
  ])('for the fields of %s', (text, field, cause) => {
    const message = expect.stringContaining(cause);
    expect(refusal(text)).toMatchObject({ fault: 'invalid-trigger', field, message });
  });

  test.each([
    1_900_000_000,
    'tomorrow',
    '2030-01-31',
    '2030-01-31T12:00:00',
    '2030-02-30T12:00:00Z',
    '2030-13-01T12:00:00Z',
    '2030-01-00T12:00:00Z',
    '2030-01-31T12:61:00Z',
    '2030-01-31T12:00:00+25:00',
  ])('for the expiry %j', (expires_at) => {
    const message = expect.stringContaining('RFC 3339');
    expect(refusal(withFields({ expires_at }))).toMatchObject({ field: 'expires_at', message });
  });

  test.each([
    [{ rooms: [{}, {}, {}, {}] }, 'ROOMCAST_MAX_TRIGGER_ROOMS'],
    [{ data: [[[[[[[[]]]]]]]] }, 'ROOMCAST_MAX_JSON_DEPTH'],
  ])('for %j: the limit %s', (fields, setting) => {
    const message = expect.stringContaining(setting);
    expect(refusal(withFields(fields))).toMatchObject({ fault: 'too-large', message });
  });
});

test('a damaged trigger is refused with a cause, or read as JSON.parse reads it', () => {
  const intact = String.raw`{"rooms":[{"id":9007199254740993},{"c":"*"}],"data":{"a":["\"]",1.0]},"id":"x","expires_at":"2030-01-31T12:00:00Z"}`;
  let accepted = 0;
  check(
    fc.property(damaged(fc.constant(intact)), (text) => {
      if (refusal(text)) return;
      accepted++;
      const { rooms, data } = parse(text);
      const expected = JSON.parse(text);
      expect(JSON.parse(data)).toEqual(expected.data);
      expect(rooms.map((room) => JSON.parse(room.key))).toEqual(expected.rooms);
    }),
    4000,
  );
  expect(accepted).toBeGreaterThan(200);
});

test('rooms that are cut out of their text equal those that are parsed', () => {
  const names = ['"a"', '"b"', '""', '"10"', '"9"', '"__proto__"', '"é"', '"a,}"', '"\\u0061"', '"😀"'];
  const values =
    '0 -0 7 -12 1.0 1e2 999999999999999 9007199254740993 true null "*" "" ",}{" "é" "\\n" [1] {"a":1}';
  const member = fc.tuple(fc.constantFrom(...names), fc.constantFrom(...values.split(' ')));
  const plainMember = fc.tuple(fc.constantFrom(...names.slice(0, 8)), fc.constantFrom('1', '"*"'));
  const room = fc
    .oneof(fc.array(member, { maxLength: 3 }), fc.array(plainMember, { maxLength: 8 }))
    .map((members) => `{${members.map((one) => one.join(':'))}}`);
  let cut = 0;
  check(
    fc.property(fc.array(room, { maxLength: 3 }), (rooms) => {
      const text = `[${rooms}]`;
      if (readPlainRooms(text)) cut++;
      expect(isPlainRooms(text)).toBe(readPlainRooms(text) !== undefined);
      expect(parse(`{"rooms":${text},"data":1}`).rooms).toEqual(parseExact(text, 8).map(parseRoom));
    }),
    5000,
  );
  expect(cut).toBeGreaterThan(200);
});

test('a damaged list splits exactly when JSON.parse reads it as one', () => {
  const seen = { split: 0, refused: 0 };
  const attempt = (read) => {
    try {
      return read();
    } catch {
      return undefined;
    }
  };
  const list = fc
    .array(spelt(jsonTokens.object), { maxLength: 3 })
    .map((items) => `[${items.map(({ text }) => text)}]`);
  check(
    fc.property(damaged(list), (text) => {
      const parsed = attempt(() => JSON.parse(text));
      const items = attempt(() => [...splitTriggerList(text, 64)]);
      seen[items ? 'split' : 'refused']++;
      expect(items?.map((item) => JSON.parse(item.text))).toEqual(Array.isArray(parsed) ? parsed : undefined);
    }),
    4000,
  );
  expect(Math.min(seen.split, seen.refused)).toBeGreaterThan(100);
});
