// No message here quotes a value or an unknown field's name in full, since either may be a key in the wrong place.
import { Grants, isObject, parseExact, type ExactJson, type ExactObject } from '@roomcast/shared';
import type { NamedKeySetting } from '../../http/named-key.ts';
import { variableName } from '../../platform/errors.ts';
import { kind, MIN_SECRET_LENGTH } from './kinds.ts';

export interface NamedKeyOption {
  readonly name: string;
  /** Two during a rotation. */
  readonly key: string | readonly string[];
  readonly rooms?: readonly object[];
  readonly commands?: boolean;
  readonly trigger_limit?: number;
}

const FIELDS = ['name', 'key', 'rooms', 'commands', 'trigger_limit'];
const SHAPE = 'must be a JSON list such as [{"name":"billing","key":"…","rooms":[{"invoice":"*"}]}]';
const NAME = /^\P{Cc}{1,100}$/u;
/** What an Authorization header carries unchanged. */
const KEY = /^[\x21-\x7e]([\x20-\x7e]*[\x21-\x7e])?$/;
const MAX_KEYS = 1000;
const MAX_DEPTH = 64;

const isKey = (key: ExactJson | undefined): key is string =>
  typeof key === 'string' && key.length >= MIN_SECRET_LENGTH && KEY.test(key);

/** A name that is too short to be a key is safe to show. */
const describeEntry = (index: number, name: unknown): string =>
  `entry ${index + 1}${typeof name === 'string' && name !== '' && name.length < MIN_SECRET_LENGTH ? ` (${JSON.stringify(name)})` : ''}`;

function readEntry(entry: ExactJson, index: number): NamedKeySetting {
  if (!isObject(entry)) throw new Error(`entry ${index + 1} must be an object with "name" and "key"`);
  const { name, key, rooms, commands = true, trigger_limit: triggerLimit } = entry;
  const fault = (problem: string): Error => new Error(`${describeEntry(index, name)}: ${problem}`);

  const unknown = Object.keys(entry).find((field) => !FIELDS.includes(field));
  if (unknown !== undefined) {
    const shown = unknown.length < MIN_SECRET_LENGTH ? JSON.stringify(unknown) : 'a field';
    throw fault(`${shown} is none of ${FIELDS.join(', ')}`);
  }
  if (typeof name !== 'string' || !NAME.test(name))
    throw fault('"name" must be one line of 1 to 100 characters');
  const keys = Array.isArray(key) ? key : [key];
  if (keys.length < 1 || keys.length > 2 || !keys.every(isKey)) {
    throw fault(
      `"key" must be ASCII text of at least ${MIN_SECRET_LENGTH} characters, or a list of two during a rotation; make one with: openssl rand -hex 24`,
    );
  }
  if (rooms !== undefined && !Array.isArray(rooms))
    throw fault('"rooms" must be a list of grants such as [{"invoice":"*"}]; leave it out for all rooms');
  const notRoom = rooms?.findIndex((room) => !isObject(room)) ?? -1;
  if (notRoom >= 0) throw fault(`"rooms[${notRoom}]" must be an object such as {"invoice":"*"}`);
  if (typeof commands !== 'boolean') throw fault('"commands" must be true or false');
  if (triggerLimit !== undefined && !(Number.isSafeInteger(triggerLimit) && Number(triggerLimit) >= 0))
    throw fault('"trigger_limit" must be a whole number of requests a minute, or 0 for no limit');
  return {
    name,
    keys,
    rooms: rooms && new Grants(rooms as ExactObject[]),
    commands,
    triggerLimit: triggerLimit as number | undefined,
  };
}

/** Dropped, as JSON.stringify would, `rooms: undefined` would give a key every room. */
const keepUndefined = (_field: string, value: unknown): unknown => value ?? null;

function readList(value: unknown): ExactJson[] {
  let list: ExactJson | undefined;
  try {
    list = parseExact(typeof value === 'string' ? value : JSON.stringify(value, keepUndefined), MAX_DEPTH);
  } catch {
    // The parser's message quotes the text.
  }
  if (!Array.isArray(list)) throw new Error(SHAPE);
  if (list.length > MAX_KEYS) throw new Error(`has ${list.length} entries; the limit is ${MAX_KEYS}`);
  return list;
}

export const namedKeys = kind((value: string | readonly NamedKeyOption[]): readonly NamedKeySetting[] => {
  const entries = readList(value).map(readEntry);
  for (const [index, { name, keys }] of entries.entries()) {
    const entry = describeEntry(index, name);
    const sameName = entries.findIndex((other) => other.name === name);
    if (sameName < index) throw new Error(`${entry}: "name" is that of entry ${sameName + 1} too`);
    const sameKey = entries.findIndex((other) => other.keys.some((key) => keys.includes(key)));
    if (sameKey < index) throw new Error(`${entry}: "key" is that of entry ${sameKey + 1} too`);
    if (entries.some((other) => other.keys.includes(name)))
      throw new Error(`${entry}: "name" is a key, and names are shown in logs`);
  }
  return entries;
});

export const UNNAMED_SECRETS = ['apiKeys', 'adminToken', 'viewerToken'] as const;

type AccessSecrets = { readonly namedKeys?: readonly NamedKeySetting[] | undefined } & {
  readonly [Setting in (typeof UNNAMED_SECRETS)[number]]?: string | readonly string[] | undefined;
};

/** A named key that is also another secret would have that one's rights, and none of its own limits. */
export function explainSharedKeys(settings: AccessSecrets): string[] {
  return (settings.namedKeys ?? []).flatMap(({ name, keys }, index) =>
    UNNAMED_SECRETS.filter((setting) => keys.some((key) => [settings[setting]].flat().includes(key))).map(
      (setting) =>
        `ROOMCAST_NAMED_KEYS ${describeEntry(index, name)}: "key" is also in ${variableName(setting)}; keep one`,
    ),
  );
}
