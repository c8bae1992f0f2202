import {
  describeType,
  Grants,
  isObject,
  JsonDepthError,
  parseExact,
  type ExactJson,
  type ExactObject,
} from '@roomcast/shared';
import { asUserId } from '../log/records.ts';
import { decodeText } from '../platform/text-encoding.ts';
import type { ApiClient, ApiReply } from './api-client.ts';
import type { Credentials } from './credentials.ts';

const DEFAULT_USER_ID_PATHS = ['user.id', 'user.data.id', 'user_id'];

function findUserId(reply: ExactObject, userIdPath: string | undefined): string | undefined {
  for (const path of userIdPath === undefined ? DEFAULT_USER_ID_PATHS : [userIdPath]) {
    let value: ExactJson | undefined = reply;
    for (const key of path.split('.')) value = isObject(value) ? value[key] : undefined;
    const id = asUserId(value);
    if (id !== undefined) return id;
  }
  return undefined;
}

export interface Admitted {
  readonly outcome: 'admitted';
  readonly userId: string | undefined;
  readonly grants: Grants;
  readonly reply: ExactObject;
}

/** `denied` is the API's no. `unavailable` is no answer at all, and must never read as being logged out. */
export interface NotAdmitted {
  readonly outcome: 'denied' | 'unavailable';
  readonly reason: string;
  /** True if the API, or the way to it, needs mending; false for an ordinary refusal. */
  readonly isFault: boolean;
}

export type Verdict = Admitted | NotAdmitted;

/** Sets memory aside, and tells whether there was that much. */
export type Reserve = (bytes: number) => boolean;

/** Never rejects. */
export type Authenticate = (credentials: Credentials, reserve?: Reserve) => Promise<Verdict>;

export interface BootstrapOptions {
  readonly bootstrapPath: string;
  readonly userIdPath?: string | undefined;
  readonly maxJsonDepth: number;
}

export function noAnswer(reason: string, isFault = true): NotAdmitted {
  return { outcome: 'unavailable', reason, isFault };
}

export function denial(reason: string, isFault = false): NotAdmitted {
  return { outcome: 'denied', reason, isFault };
}

/** The API has answered, but the node can't hold what it said. Earlier grants must not outlast this. */
export const NO_MEMORY = noAnswer('the bootstrap reply does not fit (ROOMCAST_MAX_CLIENT_BYTES)', false);

/** What a byte of a reply may come to once it is parsed and built into grants: as text, or as the start of a value. */
const BYTE_COSTS = new Uint16Array(256).fill(8);
for (const [mark, bytes] of Object.entries({ '{': 100, '[': 100, ',': 50, ':': 250 }))
  BYTE_COSTS[mark.charCodeAt(0)] = bytes;
/** An ordinary reply is garbage a moment later, and must not make its user count as a large one. */
const UNRESERVED_BYTES = 256 * 1024;

/** Judged without parsing, since 8 MiB of `[{},{},…]` take hundreds. */
function memoryToParse(body: Buffer): number {
  let bytes = 0;
  for (let at = 0; at < body.length; at++) bytes += BYTE_COSTS[body[at]!]!;
  return bytes;
}

/** Judges the JSON of a bootstrap reply. */
export function judgeReply(reply: ExactJson, userIdPath: string | undefined): Verdict {
  if (!isObject(reply)) return denial(`the bootstrap reply is ${describeType(reply)}, not an object`, true);
  const { allowed_rooms: rooms = [] } = reply;
  if (!Array.isArray(rooms) || !rooms.every(isObject)) {
    return denial('"allowed_rooms" in the bootstrap reply is not a list of objects', true);
  }
  return { outcome: 'admitted', userId: findUserId(reply, userIdPath), grants: new Grants(rooms), reply };
}

function judgeStatus(status: number): NotAdmitted {
  const reason = `the API answered ${status}`;
  if (status < 300 || status >= 500 || status === 408 || status === 429) return noAnswer(reason);
  if (status === 401 || status === 403 || status === 302) return denial(reason);
  return denial(`${reason}; check ROOMCAST_API_URL and ROOMCAST_BOOTSTRAP_PATH`, true);
}

export function judgeAnswer(
  { status, body }: ApiReply,
  options: BootstrapOptions,
  reserve?: Reserve,
): Verdict {
  if (status !== 200) return judgeStatus(status);
  const bytes = memoryToParse(body);
  if (bytes > UNRESERVED_BYTES && reserve?.(bytes) === false) return NO_MEMORY;
  try {
    return judgeReply(parseExact(decodeText(body), options.maxJsonDepth), options.userIdPath);
  } catch (error) {
    // A syntax error would quote the reply, which may hold a credential.
    return noAnswer(error instanceof JsonDepthError ? error.message : 'the bootstrap reply is not JSON');
  }
}

/** Asks the API's bootstrap route. */
export function authenticateByApi(api: ApiClient, options: BootstrapOptions): Authenticate {
  return (credentials, reserve) =>
    api
      .call({
        method: 'GET',
        path: options.bootstrapPath,
        headers: { accept: 'application/json', ...credentials },
      })
      .then(
        (reply) => judgeAnswer(reply, options, reserve),
        ({ message, code }: NodeJS.ErrnoException) => noAnswer(`the API can't be asked: ${message || code}`),
      );
}
