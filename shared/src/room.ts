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
  return { given, sorted, places, leads, shape: quoted.join('') };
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
const PLAIN_STRING = String.raw`"[^"\\\ud800-\udfff]*"`;
const PLAIN_MEMBER = String.raw`${PLAIN_STRING}:(?:${PLAIN_STRING}|0|-?[1-9]\d{0,14}|true|false|null)`;
const PLAIN_ROOMS = new RegExp(String.raw`^\[(?:\{(?:${PLAIN_MEMBER}(?:,|(?=\})))+\},?)*\]$`);
const LONGEST_PLAIN_ROOMS = 4096;
const [QUOTE, COMMA, OPEN_OBJECT, CLOSE_OBJECT] = [0x22, 0x2c, 0x7b, 0x7d];

/** Whether valid and compact JSON is a list of rooms whose every value is canonical as it is spelt. */
export function isPlainRooms(text: string): boolean {
  return text.length <= LONGEST_PLAIN_ROOMS && PLAIN_ROOMS.test(text);
}

/** Cuts the rooms out of such a list, which is quicker than parsing. The values keep the text alive, but no key does. */
export function readPlainRooms(text: string): ParsedRoom[] | undefined {
  if (!isPlainRooms(text)) return undefined;
  const rooms: ParsedRoom[] = [];
  for (let at = 1; text.charCodeAt(at) === OPEN_OBJECT; at += 2) {
    const names: string[] = [];
    const values: string[] = [];
    do {
      const valueStart = text.indexOf('"', at + 2) + 2;
      names.push(text.slice(at + 2, valueStart - 2));
      at = text.charCodeAt(valueStart) === QUOTE ? text.indexOf('"', valueStart + 1) + 1 : valueStart;
      while (text.charCodeAt(at) !== COMMA && text.charCodeAt(at) !== CLOSE_OBJECT) at++;
      values.push(text.slice(valueStart, at));
    } while (text.charCodeAt(at) === COMMA);
    const layout = layoutOf(names);
    rooms.push(
      toRoom(
        layout,
        layout.places.map((place) => values[place] as string),
      ),
    );
  }
  return rooms;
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
