// Checks a JSON object and splits it in one pass, building no values. An "end" is the index just past what was read.
const INVALID = -1;
const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const BACKSLASH = 0x5c;
const OPEN_LIST = 0x5b;
const CLOSE_LIST = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const ESCAPE = /["\\/bfnrt]|u[\da-fA-F]{4}/y;
const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|true|false|null/y;

/** A pattern reads a value five times as fast as the functions here, which are left with what is deep or invalid. */
const PATTERN_DEPTH = 4;
/** The memory that a match takes grows with the text. */
const LONGEST_FOR_PATTERN = 2 ** 20;

function valuePattern(space: string): RegExp {
  const plain = String.raw`[^"\\\0-\x1f]*`;
  const string = String.raw`"${plain}(?:\\(?:${ESCAPE.source})${plain})*"`;
  const flat = `${string}|${SCALAR.source}`;
  const items = (item: string, close: string): string =>
    `${space}(?:${item}${space}(?:,${space}(?![\\s${close}])|(?=${close})))*${close}`;
  let value = flat;
  for (let depth = 0; depth < PATTERN_DEPTH; depth++)
    value = `${flat}|\\{${items(`${string}${space}:${space}(?:${value})`, '\\}')}|\\[${items(`(?:${value})`, '\\]')}`;
  return new RegExp(value, 'y');
}

const COMPACT_VALUE = /* @__PURE__ */ valuePattern('');
const SPACED_VALUE = /* @__PURE__ */ valuePattern('[ \\t\\n\\r]*');

/** Takes the members of an object. `isCompact` promises that the value has no white space between its tokens. */
interface Members {
  set(key: string, value: string, isCompact: boolean): void;
}

function spaceEnd(text: string, start: number): number {
  for (let at = start; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code !== 0x20 && code !== 0x0a && code !== 0x0d && code !== 0x09) return at;
  }
  return text.length;
}

function matchEnd(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : INVALID;
}

function stringEnd(text: string, start: number): number {
  for (let at = start + 1; at !== INVALID && at < text.length;) {
    const code = text.charCodeAt(at++);
    if (code === QUOTE) return at;
    if (code < 0x20) break;
    if (code === BACKSLASH) at = matchEnd(ESCAPE, text, at);
  }
  return INVALID;
}

function memberEnd(text: string, start: number, depthLeft: number, members?: Members): number {
  const keyEnd = text.charCodeAt(start) === QUOTE ? stringEnd(text, start) : INVALID;
  if (keyEnd === INVALID) return INVALID;
  const colon = spaceEnd(text, keyEnd);
  if (text.charCodeAt(colon) !== COLON) return INVALID;
  const valueStart = spaceEnd(text, colon + 1);
  if (!members) return valueEnd(text, valueStart, depthLeft);
  const fitsPattern = depthLeft >= PATTERN_DEPTH && text.length <= LONGEST_FOR_PATTERN;
  let end = fitsPattern ? matchEnd(COMPACT_VALUE, text, valueStart) : INVALID;
  const isCompact = end !== INVALID;
  if (fitsPattern && !isCompact) end = matchEnd(SPACED_VALUE, text, valueStart);
  if (end === INVALID) end = valueEnd(text, valueStart, depthLeft);
  if (end !== INVALID) {
    const spelt = text.slice(start + 1, keyEnd - 1);
    const key = spelt.includes('\\') ? (JSON.parse(`"${spelt}"`) as string) : spelt;
    members.set(key, text.slice(valueStart, end), isCompact);
  }
  return end;
}

function valueEnd(text: string, start: number, depthLeft: number, members?: Members): number {
  const first = text.charCodeAt(start);
  if (first === QUOTE) return stringEnd(text, start);
  if (first !== OPEN_OBJECT && first !== OPEN_LIST) return matchEnd(SCALAR, text, start);
  if (depthLeft === 0) return INVALID;

  const close = first === OPEN_OBJECT ? CLOSE_OBJECT : CLOSE_LIST;
  let at = spaceEnd(text, start + 1);
  if (text.charCodeAt(at) === close) return at + 1;
  for (;;) {
    at =
      first === OPEN_OBJECT ? memberEnd(text, at, depthLeft - 1, members) : valueEnd(text, at, depthLeft - 1);
    if (at === INVALID) return INVALID;
    at = spaceEnd(text, at);
    const next = text.charCodeAt(at);
    if (next !== COMMA) return next === close ? at + 1 : INVALID;
    at = spaceEnd(text, at + 1);
  }
}

/** An item of a list. Only an object has members. */
export interface ListItem<Kind> {
  readonly text: string;
  readonly members: Kind | undefined;
}

/** Gives the items of a list, each nested `maxDepth` levels at most. Returns whether all of the text was such a list. */
export function* splitList<Kind extends Members>(
  text: string,
  maxDepth: number,
  Kind: new () => Kind,
): Generator<ListItem<Kind>, boolean> {
  let at = spaceEnd(text, 0);
  if (text.charCodeAt(at) !== OPEN_LIST) return false;
  if (text.charCodeAt(spaceEnd(text, at + 1)) === CLOSE_LIST) at = spaceEnd(text, at + 1);
  else {
    do {
      const start = spaceEnd(text, at + 1);
      const members = text.charCodeAt(start) === OPEN_OBJECT ? new Kind() : undefined;
      const end = valueEnd(text, start, maxDepth, members);
      if (end === INVALID) return false;
      yield { text: text.slice(start, end), members };
      at = spaceEnd(text, end);
    } while (text.charCodeAt(at) === COMMA);
  }
  return text.charCodeAt(at) === CLOSE_LIST && spaceEnd(text, at + 1) === text.length;
}

/** Fills `members`, and gives it. Undefined unless JSON.parse would read the text as an object within that depth. */
export function splitObject<Kind extends Members>(
  text: string,
  maxDepth: number,
  members: Kind,
): Kind | undefined {
  const start = spaceEnd(text, 0);
  if (text.charCodeAt(start) !== OPEN_OBJECT) return undefined;
  const end = valueEnd(text, start, maxDepth, members);
  return end !== INVALID && spaceEnd(text, end) === text.length ? members : undefined;
}

/** The text of each value of an object; of two equal keys the last wins. */
export function memberTexts(text: string, maxDepth = Infinity): Map<string, string> | undefined {
  return splitObject(text, maxDepth, new Map<string, string>());
}
