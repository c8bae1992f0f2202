import { ExactNumber, readNumber } from './exact-number.ts';
import { nestsDeeperThan, stringEnd } from './scan.ts';

export type ExactJson = null | boolean | number | ExactNumber | string | ExactJson[] | ExactObject;
export interface ExactObject {
  [key: string]: ExactJson;
}

export class JsonDepthError extends Error {
  constructor(limit: number) {
    super(`JSON is nested deeper than ${limit} levels (ROOMCAST_MAX_JSON_DEPTH)`);
  }
}

export function isObject(value: unknown): value is ExactObject {
  return (
    typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof ExactNumber)
  );
}

/** Names the JSON type of a value, for messages: "a string", "null". */
export function describeType(value: unknown): string {
  if (value === undefined) return 'missing';
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'a list';
  if (value instanceof ExactNumber) return 'a number';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

const LONG_NUMBER = /(?:^|[:,[])\s*-?(?:[\d.]{16}|[\d.]{1,15}[eE])/;

/** False promises that JSON.parse rounds no number in the text. */
export function mayRound(text: string): boolean {
  return LONG_NUMBER.test(text);
}

/** JSON.parse, with a bound on depth. Throws a SyntaxError or a JsonDepthError. */
export function parseRounded(text: string, maxDepth: number): ExactJson {
  if (nestsDeeperThan(text, maxDepth)) throw new JsonDepthError(maxDepth);
  return JSON.parse(text) as ExactJson;
}

/** Like `parseRounded`, but a number that a double would round comes back as an ExactNumber. */
export function parseExact(text: string, maxDepth: number): ExactJson {
  const rounded = parseRounded(text, maxDepth);
  return mayRound(text) ? rereadExactly(text) : rounded;
}

/** Reads text that JSON.parse has accepted, so commas and colons can be skipped like white space. */
export function rereadExactly(text: string): ExactJson {
  const token = /["[\]{}]|true|false|null|[-\d][-+.\deE]*/g;
  const nextToken = (): string => token.exec(text)?.[0] ?? '';

  function read(first: string): ExactJson {
    if (first === '"') {
      const start = token.lastIndex - 1;
      token.lastIndex = stringEnd(text, start);
      return JSON.parse(text.slice(start, token.lastIndex)) as string;
    }
    if (first === '[') {
      const list: ExactJson[] = [];
      for (let next = nextToken(); next !== ']'; next = nextToken()) list.push(read(next));
      return list;
    }
    if (first === '{') {
      const pairs: [string, ExactJson][] = [];
      for (let next = nextToken(); next !== '}'; next = nextToken()) {
        pairs.push([read(next) as string, read(nextToken())]);
      }
      // Unlike assignment, fromEntries keeps "__proto__" as an ordinary key.
      return Object.fromEntries(pairs);
    }
    if (first === 'null') return null;
    return first === 'true' || first === 'false' ? first === 'true' : readNumber(first);
  }

  return read(nextToken());
}

function write(value: unknown, sortKeys: boolean): string {
  if (Number.isFinite(value)) return String(value);
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (value instanceof ExactNumber) return value.text;
  if (Array.isArray(value)) return `[${value.map((item) => write(item, sortKeys)).join(',')}]`;
  const object = value as Record<string, unknown>;
  const keys = Object.keys(object).filter((key) => object[key] !== undefined);
  if (sortKeys) keys.sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${write(object[key], sortKeys)}`).join(',')}}`;
}

/** JSON.stringify for plain data that may hold ExactNumbers. */
export function stringifyExact(value: unknown): string {
  return write(value, false);
}

function holdsExactNumber(value: ExactJson | readonly ExactJson[]): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return value instanceof ExactNumber || Object.values(value).some(holdsExactNumber);
}

/** The same for what was parsed from JSON, which can mostly take the far quicker JSON.stringify. */
export function stringifyParsed(value: ExactJson | readonly ExactJson[]): string {
  return holdsExactNumber(value) ? write(value, false) : JSON.stringify(value);
}

/** One spelling for each value: sorted keys, no white space, one form of each number and escape. */
export function canonicalJson(value: ExactJson): string {
  return write(value, true);
}
