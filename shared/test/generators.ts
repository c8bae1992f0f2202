import fc from 'fast-check';

/** Checks a property on the same inputs in every run. */
export function check(property, numRuns = 500) {
  fc.assert(property, { seed: 20_260_101, numRuns });
}

const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''));
const optional = (part) => fc.oneof(fc.constant(''), part);
const repeated = (units, minLength, maxLength) =>
  fc.string({ unit: fc.constantFrom(...units), minLength, maxLength, size: 'max' });
const digits = (least, most) => repeated('0000123456789', least, most);

export const numberText = fc.oneof(
  joined(
    fc.constantFrom('', '-'),
    fc.oneof(fc.constant('0'), joined(repeated('123456789', 1, 1), digits(0, 22))),
    optional(joined(fc.constant('.'), digits(1, 22))),
    optional(joined(fc.constantFrom('e', 'E', 'e+', 'E-', 'e-'), digits(1, 3))),
  ),
  fc.bigInt(2n ** 53n - 9n, 2n ** 53n + 9n).map(String),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
);

/** The contents of a string that a careless scanner would take for structure. */
const STRING_PARTS = [
  ...'{}[],: aé😀\u2028\u00a0',
  ...String.raw`\" \\ \/ \n \u0022 \ud800 1e5 true`.split(' '),
];
const stringText = fc.oneof(
  repeated(STRING_PARTS, 0, 6).map((contents) => `"${contents}"`),
  fc.constantFrom('"__proto__"', '"a"', String.raw`"\u0061"`, '"1"', '":12345678901234567890"'),
);

/** Valid JSON as a list of its tokens, with duplicate keys and every spelling of a number. */
export const jsonTokens = fc.letrec((tie) => {
  const enclosed = (open, child, close) =>
    fc
      .array(child, { maxLength: 4 })
      .map((children) => [open, ...children.flatMap((tokens) => [',', ...tokens]).slice(1), close]);
  const member = fc.tuple(stringText, tie('value')).map(([key, value]) => [key, ':', ...value]);
  const scalar = fc.oneof(numberText, stringText, fc.constantFrom('true', 'false', 'null'));
  return {
    value: fc.oneof(
      { maxDepth: 4 },
      scalar.map((token) => [token]),
      tie('array'),
      tie('object'),
    ),
    array: enclosed('[', tie('value'), ']'),
    object: enclosed('{', member, '}'),
  };
});

/** The tokens as compact text, and as text with white space between them. */
export const spelt = (tokens) =>
  fc.tuple(tokens, fc.array(repeated(' \t\r\n', 0, 2), { minLength: 1 })).map(([list, gaps]) => ({
    tight: list.join(''),
    text: list.map((token, index) => gaps[index % gaps.length] + token).join('') + gaps[0],
  }));

/** The text with a few characters cut out or put in. */
export const damaged = (texts) => {
  const edit = fc.tuple(fc.nat(), fc.nat(2), repeated('"\\{}[],:-.e0 \0', 0, 2));
  return fc.tuple(texts, fc.array(edit, { minLength: 1, maxLength: 3 })).map(([original, edits]) =>
    edits.reduce((text, [place, cut, added]) => {
      const at = place % (text.length + 1);
      return text.slice(0, at) + added + text.slice(at + cut);
    }, original),
  );
};

/** Rooms from so few keys and values that they often match. */
export const room = fc.dictionary(
  fc.constantFrom('a', 'b', '*'),
  fc.constantFrom('*', '*', 1, '1', null, ['*'], { x: 1, y: '*' }, { y: '*', x: 1 }),
  { noNullPrototype: true },
);
