// Reads a bootstrap reply as the usual frameworks write it.
import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import {
  describeType,
  isObject,
  JsonDepthError,
  parseExact,
  stringifyExact,
  type ExactJson,
  type ExactObject,
} from '@roomcast/shared';
import { decodeText } from '../platform/text-encoding.ts';

/** The keys of a reply that hold grants. */
export const GRANT_LISTS = ['allowed_rooms', 'presence_rooms', 'signal_rooms'];

/** Stands for NaN and Infinity during a parse. No reply can hold it. */
const NOT_FINITE = randomUUID();

function markNotFinite(text: string): string {
  let isInString = false;
  return text.replace(/\\.|"|NaN|-?Infinity/g, (token) => {
    if (token === '"') isInString = !isInString;
    return isInString || token === '"' || token.startsWith('\\') ? token : `"${NOT_FINITE}"`;
  });
}

function marksToNull(value: ExactJson): ExactJson {
  if (Array.isArray(value)) return value.map(marksToNull);
  if (!isObject(value)) return value === NOT_FINITE ? null : value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, marksToNull(item)]));
}

/** Python writes NaN and Infinity. A grant with one is dropped: no room holds one, and null would grant another room. */
function parseWithNotFinite(text: string, maxDepth: number): ExactJson {
  const reply = parseExact(markNotFinite(text), maxDepth);
  if (isObject(reply)) {
    for (const key of GRANT_LISTS) {
      const grants = key in reply && readGrants(reply[key]);
      if (Array.isArray(grants))
        reply[key] = grants.filter((grant) => !stringifyExact(grant).includes(NOT_FINITE));
    }
  }
  return marksToNull(reply);
}

function describeOther(text: string): string {
  if (text.trim() === '') return 'it is empty';
  return /^\s*</.test(text)
    ? 'it is HTML or XML, such as a login page; answer 401 or 403 to a user who is not logged in'
    : 'its syntax is wrong';
}

/** No error quotes the reply, which may hold a credential. */
export function parseReply(body: Buffer, contentType: string, maxDepth: number): ExactJson {
  let text: string | undefined;
  try {
    // Servers often declare Latin-1 by default and send UTF-8.
    text = decodeText(body, isUtf8(body) ? undefined : /charset="?([\w-]+)/i.exec(contentType)?.[1]);
    try {
      return parseExact(text, maxDepth);
    } catch (error) {
      if (error instanceof SyntaxError && /NaN|Infinity/.test(text))
        return parseWithNotFinite(text, maxDepth);
      throw error;
    }
  } catch (cause) {
    if (cause instanceof JsonDepthError) throw cause;
    const problem = text === undefined ? (cause as Error).message : describeOther(text);
    throw new Error(`the bootstrap reply is not JSON: ${problem}`, { cause });
  }
}

/**
 * A list of grants, or what is wrong with it. Go writes an empty slice as null, Lua an empty table as {}, and PHP an
 * array with gaps as an object with numbers for keys.
 */
export function readGrants(value: ExactJson | undefined): ExactObject[] | string {
  if (value === undefined || value === null) return [];
  const isNumbered = isObject(value) && Object.keys(value).every((key) => /^\d+$/.test(key));
  const list = isNumbered ? Object.values(value) : value;
  if (isObject(list)) return 'it is an object whose keys are not numbers';
  if (!Array.isArray(list)) return `it is ${describeType(list)}`;
  if (list.every(isObject)) return list;
  const index = list.findIndex((item) => !isObject(item));
  return `item ${index + 1} is ${describeType(list[index])}`;
}

/** Where a reply without `allowed_rooms` seems to have its grants: under a serializer's spelling, or in a wrapper. */
export function misplacedGrants(reply: ExactObject): string | undefined {
  if (reply.allowed_rooms !== undefined) return undefined;
  const keyIn = (value: ExactJson | undefined): string | undefined =>
    isObject(value) ? Object.keys(value).find((key) => /^allowed[-_]?rooms$/i.test(key)) : undefined;
  const wrapper = ['data', 'result', 'user'].find((key) => keyIn(reply[key]));
  return keyIn(reply) ?? (wrapper && `${wrapper}.${keyIn(reply[wrapper])}`);
}
