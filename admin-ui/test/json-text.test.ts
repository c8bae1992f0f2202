import { compact } from '@roomcast/shared';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { indentJson, tokenize } from '../src/lib/json-text.ts';

test('indenting keeps every digit', () => {
  expect(indentJson('{"id":9007199254740993,"a, b":[1.0,{}]}')).toBe(
    '{\n  "id": 9007199254740993,\n  "a, b": [\n    1.0,\n    {}\n  ]\n}',
  );
});

test('indenting changes nothing but white space', () => {
  fc.assert(
    fc.property(fc.json({ stringUnit: 'binary' }), (json) => compact(indentJson(json)) === compact(json)),
    { seed: 1 },
  );
});

test('text that is not JSON is left alone', () => {
  expect(indentJson("{'rooms': [1, 2]}")).toBe("{'rooms': [1, 2]}");
});

test('colouring loses no character, even of JSON that was cut short', () => {
  const cut = fc.tuple(fc.json(), fc.nat(60)).map(([json, length]) => json.slice(0, length));
  fc.assert(
    fc.property(
      fc.oneof(cut, fc.string()),
      (text) =>
        tokenize(text)
          .map((token) => token.text)
          .join('') === text,
    ),
    { seed: 1 },
  );
});
