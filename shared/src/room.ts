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
  /** What stands before each value in the canonical JSON. */
  readonly leads: readonly string[];
  readonly shape: string;
}

function layOut(given: readonly string[]): Layout {
  const sorted = [...given].sort();
  const quoted = sorted.map((name) => JSON.stringify(name));
  const leads = quoted.map((name, index) => `${index === 0 ? '' : ','}${name}:`);
  return { given, sorted, leads, shape: quoted.join('') };
}

/** An application has few kinds of room. One slot for each hash of the keys bounds what is remembered. */
const layouts = new Array<Layout | undefined>(64).fill(undefined);
const LONGEST_KEPT_SHAPE = 256;

function layoutOf(room: ExactObject): Layout {
  const given = Object.keys(room);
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

export function parseRoom(room: ExactObject): ParsedRoom {
  const { sorted, leads, shape } = layoutOf(room);
  const values = sorted.map((name) => canonicalJson(room[name] as ExactJson));
  // Joined, since V8 would keep a concatenation as a tree of its pieces, at several times the size.
  const pieces = ['{'];
  for (let index = 0; index < values.length; index++)
    pieces.push(leads[index] as string, values[index] as string);
  pieces.push('}');
  return { key: pieces.join(''), shape, values, hasWildcard: values.includes(WILDCARD) };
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
