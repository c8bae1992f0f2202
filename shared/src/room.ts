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

export function parseRoom(room: ExactObject): ParsedRoom {
  const names = Object.keys(room).sort();
  const values = names.map((name) => canonicalJson(room[name] as ExactJson));
  let shape = '';
  let pairs = '';
  for (let index = 0; index < names.length; index++) {
    const name = JSON.stringify(names[index]);
    shape += name;
    pairs += `${index === 0 ? '' : ','}${name}:${values[index]}`;
  }
  return { key: `{${pairs}}`, shape, values, hasWildcard: values.includes(WILDCARD) };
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
