import { canonicalJson, type ExactJson, type ExactObject } from './json/exact.ts';

/** A wildcard, as it stands in `ParsedRoom.values`. */
export const WILDCARD = '"*"';

export type WildcardMode = 'expand' | 'literal';

/** A room in the form that is compared and indexed. */
export interface ParsedRoom {
  /** Canonical JSON: equal for equal rooms, and only for those. */
  readonly key: string;
  /** Stands for the room's set of keys. Rooms of different shapes never match. */
  readonly shape: string;
  /** The canonical JSON of each value, in the order of the sorted keys. */
  readonly values: readonly string[];
  readonly hasWildcard: boolean;
}

/** What rooms with the same keys, in the same order, have in common. */
interface Layout {
  readonly given: readonly string[];
  readonly sorted: readonly string[];
  /** Whether the keys were given in that order, each once. */
  readonly isSorted: boolean;
  /** Where each of the sorted keys was given last. */
  readonly places: readonly number[];
  /** What stands before each value in the canonical JSON. */
  readonly leads: readonly string[];
  readonly shape: string;
}

function layOut(names: readonly string[]): Layout {
  // Copies, since a name that was cut from a text would keep all of it alive.
  const given = JSON.parse(JSON.stringify(names)) as string[];
  const placeOf = new Map(given.map((name, place) => [name, place]));
  const sorted = [...placeOf.keys()].sort();
  const places = sorted.map((name) => placeOf.get(name) as number);
  const quoted = sorted.map((name) => JSON.stringify(name));
  const leads = quoted.map((name, index) => `${index === 0 ? '' : ','}${name}:`);
  const isSorted = given.every((name, place) => name === sorted[place]);
  return { given, sorted, isSorted, places, leads, shape: quoted.join('') };
}

/** An application has few kinds of room. One slot for each hash of the keys bounds what is remembered. */
const layouts = new Array<Layout | undefined>(64).fill(undefined);
const LONGEST_KEPT_SHAPE = 256;

function layoutOf(given: readonly string[]): Layout {
  let slot = 0;
  for (const name of given) slot = (slot * 31 + name.length * 7 + (name.charCodeAt(0) || 0)) % layouts.length;
  const known = layouts[slot];
  if (known?.given.length === given.length && known.given.every((name, index) => name === given[index])) {
    return known;
  }
  const layout = layOut(given);
  if (layout.shape.length <= LONGEST_KEPT_SHAPE) layouts[slot] = layout;
  return layout;
}

function toRoom({ leads, shape }: Layout, values: string[]): ParsedRoom {
  // Joined, since V8 would keep a concatenation as a tree of its pieces, at several times the size.
  const pieces = ['{'];
  for (let index = 0; index < values.length; index++)
    pieces.push(leads[index] as string, values[index] as string);
  pieces.push('}');
  return { key: pieces.join(''), shape, values, hasWildcard: values.includes(WILDCARD) };
}

export function parseRoom(room: ExactObject): ParsedRoom {
  const layout = layoutOf(Object.keys(room));
  return toRoom(
    layout,
    layout.sorted.map((name) => canonicalJson(room[name] as ExactJson)),
  );
}

// Strings without escapes, and whole numbers that a double holds, have one spelling only.
const PLAIN_TEXT = String.raw`[^"\\\ud800-\udfff]*`;
const PLAIN_MEMBER = String.raw`"(${PLAIN_TEXT})":("${PLAIN_TEXT}"|0|-?[1-9]\d{0,14}|true|false|null)`;
const MOST_PLAIN_MEMBERS = 6;
/** In characters. A longer list goes to the parser, which counts its rooms before it builds them. */
const LONGEST_PLAIN_ROOMS = 4096;

/** It captures each key and then its value. */
function plainRoomPattern(): RegExp {
  let members = PLAIN_MEMBER;
  for (let count = 1; count < MOST_PLAIN_MEMBERS; count++) members = `${PLAIN_MEMBER}(?:,${members})?`;
  return new RegExp(`\\{${members}\\}`, 'y');
}

const PLAIN_ROOM = /* @__PURE__ */ plainRoomPattern();

const isShortList = (text: string): boolean => text.length <= LONGEST_PLAIN_ROOMS && text.startsWith('[');

/** Whether valid and compact JSON is a list of small rooms whose every value is canonical as it is spelt. */
export function isPlainRooms(text: string): boolean {
  if (!isShortList(text)) return false;
  for (PLAIN_ROOM.lastIndex = 1; PLAIN_ROOM.test(text); PLAIN_ROOM.lastIndex++)
    if (PLAIN_ROOM.lastIndex === text.length - 1) return true;
  return false;
}

/** The next room is mostly of the same kind. */
let lastLayout: Layout | undefined;

function hasLayout(match: RegExpExecArray, { given }: Layout): boolean {
  for (let place = 0; place < given.length; place++) if (match[2 * place + 1] !== given[place]) return false;
  return match[2 * given.length + 1] === undefined;
}

function toPlainRoom(match: RegExpExecArray): ParsedRoom {
  if (!lastLayout || !hasLayout(match, lastLayout))
    lastLayout = layoutOf(match.filter((part, index) => index % 2 === 1 && part !== undefined));
  const { places, isSorted, shape } = lastLayout;
  const values = places.map((place) => match[2 * place + 2] as string);
  if (!isSorted) return toRoom(lastLayout, values);
  return { key: match[0], shape, values, hasWildcard: values.includes(WILDCARD) };
}

/** Cuts the rooms out of such a list, which is quicker than parsing. Their keys and values keep the text alive. */
export function readPlainRooms(text: string): ParsedRoom[] | undefined {
  if (!isShortList(text)) return undefined;
  let rooms: ParsedRoom[] | undefined;
  PLAIN_ROOM.lastIndex = 1;
  for (let match; (match = PLAIN_ROOM.exec(text)); PLAIN_ROOM.lastIndex++) {
    if (rooms) rooms.push(toPlainRoom(match));
    else rooms = [toPlainRoom(match)];
    if (PLAIN_ROOM.lastIndex === text.length - 1) return rooms;
  }
  return undefined;
}

/** Whether a trigger sent to `sent` reaches a subscription to `subscribed`. */
export function reaches(sent: ParsedRoom, subscribed: ParsedRoom, mode: WildcardMode): boolean {
  if (sent.key === subscribed.key) return true;
  if (mode === 'literal' || sent.shape !== subscribed.shape) return false;
  return sent.values.every((value, index) => {
    const other = subscribed.values[index];
    return value === other || value === WILDCARD || other === WILDCARD;
  });
}

/** Stands for the places where a room has wildcards. */
export function wildcardMask(room: ParsedRoom): string {
  return room.values.map((value) => (value === WILDCARD ? '*' : '-')).join('');
}

/** The room's values, less those at the wildcard places of `mask`. */
export function valuesOutside(room: ParsedRoom, mask: string): string[] {
  return room.values.filter((_, index) => mask[index] !== '*');
}
