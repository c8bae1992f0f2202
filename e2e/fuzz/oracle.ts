// What a client may be shown, worked out from the text of the inputs with none of the gateway's code.
import { isDeepStrictEqual } from 'node:util';

/** In what `read` gives, a key or string starts with "s", and a number is a string that starts with "n". */
export type Room = Record<string, unknown>;

export interface SentTrigger {
  readonly rooms: Room[];
  readonly isLiteral: boolean;
  readonly exceptClient?: unknown;
}

const WILDCARD = 's*';
const TOKEN = /"(?:[^"\\]|\\.)*"|(-?)(\d+)(?:\.(\d+))?(?:[eE]([-+]?\d+))?/g;
const NOT_FINITE = /"(?:[^"\\]|\\.)*"|NaN|-?Infinity/g;
const SERIAL = /<<(\d+)>>/;

export const isRoom = (value: unknown): value is Room =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function tag(token: string, sign = '', whole?: string, fraction?: string, exponent?: string): string {
  if (whole === undefined) return `"s${token.slice(1)}`;
  const all = whole + (fraction ?? '');
  const digits = all.replace(/0+$/, '');
  const power = BigInt(exponent ?? 0) + BigInt(whole.length - digits.length);
  return digits === '' ? '"n0"' : `"n${sign}${BigInt(digits)}e${power}"`;
}

/** Parses JSON so that equal values, and only those, are deeply equal. Undefined if it is not JSON. */
export function read(text: string): unknown {
  const bare = text.replace(/^\ufeff/, '');
  try {
    JSON.parse(bare);
  } catch {
    return undefined;
  }
  return JSON.parse(bare.replace(TOKEN, tag));
}

/** The number that the generator put in a trigger's data, by which a publish is traced to its trigger. */
export function serialIn(text: string): number | undefined {
  const digits = SERIAL.exec(text)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** The grants in a reply with status 200. Undefined if it must not admit. */
export function grantsIn(text: string, key = 'allowed_rooms'): Room[] | undefined {
  const reply = read(text.replace(NOT_FINITE, (token) => (token.startsWith('"') ? token : '"<not finite>"')));
  if (!isRoom(reply)) return undefined;
  const given = reply[`s${key}`] ?? [];
  const isNumbered = isRoom(given) && Object.keys(given).every((key) => /^s\d+$/.test(key));
  const rooms = isNumbered ? Object.values(given) : given;
  return Array.isArray(rooms) && rooms.every(isRoom)
    ? rooms.filter((room) => !JSON.stringify(room).includes('<not finite>'))
    : undefined;
}

/** Whatever in a body could pass for a trigger, with its serial if that is still in its data. */
export function triggersIn(text: string, isLegacy: boolean): [number | undefined, SentTrigger][] {
  return [read(text)]
    .flat()
    .filter(isRoom)
    .flatMap(({ srooms: rooms, sdata: data, swildcards: mode, sexcept_client: exceptClient }) => {
      if (!Array.isArray(rooms) || !rooms.every(isRoom) || data === undefined) return [];
      const isLiteral = mode == null ? isLegacy : mode !== 'sexpand';
      return [[serialIn(JSON.stringify(data)), { rooms, isLiteral, exceptClient }]];
    });
}

export function mayReach({ rooms, isLiteral }: SentTrigger, grants: Room[]): boolean {
  const fits = (held: unknown, sent: unknown): boolean =>
    held === WILDCARD || (!isLiteral && sent === WILDCARD) || isDeepStrictEqual(held, sent);
  return rooms.some((room) =>
    grants.some(
      (grant) =>
        Object.keys(grant).length === Object.keys(room).length &&
        Object.keys(room).every((key) => key in grant && fits(grant[key], room[key])),
    ),
  );
}
