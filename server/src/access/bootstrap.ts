import {
  asUserId,
  describeType,
  Grants,
  isObject,
  type ExactJson,
  type ExactObject,
  type JwtRefusal,
} from '@roomcast/shared';
import type { ApiClient, ApiReply } from './api-client.ts';
import type { Credentials } from './credentials.ts';
import { readPeerGrants, type PeerGrants } from './peer-grants.ts';
import { denies, DENY_STATUSES_ADVICE, setupProblem, type RefusalOptions } from './refusals.ts';
import { misplacedGrants, parseReply, readGrants } from './reply-json.ts';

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
  /** For presence and signals, if the reply speaks of them. */
  readonly peerGrants?: PeerGrants | undefined;
  readonly reply: ExactObject;
  /** What looks like a mistake in the reply. */
  readonly warning?: string | undefined;
}

/** `denied` is the API's no. `unavailable` is no answer at all, and must never read as being logged out. */
export interface NotAdmitted {
  readonly outcome: 'denied' | 'unavailable';
  readonly reason: string;
  /** True if the API, or the way to it, needs mending; false for an ordinary refusal. */
  readonly isFault: boolean;
  /** It looks like a fault, but some APIs refuse an ordinary user this way. */
  readonly mayBeOrdinary?: boolean;
  /** The API has answered, but what it said can't be put to use. Earlier grants must not outlast this. */
  readonly voidsGrants?: boolean;
  /** Why the client's signed token was not taken. Unlike `reason`, it may be shown to the client. */
  readonly jwtRefusal?: JwtRefusal;
  /** The user of that token, if it was genuine. */
  readonly userId?: string | undefined;
}

export type Verdict = Admitted | NotAdmitted;

/** Sets memory aside, and tells whether there was that much. */
export type Reserve = (bytes: number) => boolean;

/** Never rejects. `onSetCookie` gets the lines of each reply that has some, whatever its status. */
export type Authenticate = (
  credentials: Credentials,
  reserve?: Reserve,
  onSetCookie?: (lines: string[]) => void,
  /** In place of the bootstrap route's. */
  path?: string,
) => Promise<Verdict>;

export interface BootstrapOptions extends RefusalOptions {
  readonly userIdPath?: string | undefined;
  readonly maxJsonDepth: number;
}

export function noAnswer(reason: string, isFault = true): NotAdmitted {
  return { outcome: 'unavailable', reason, isFault };
}

export function denial(reason: string, isFault = false): NotAdmitted {
  return { outcome: 'denied', reason, isFault };
}

export const NO_MEMORY: NotAdmitted = {
  ...noAnswer('the bootstrap reply does not fit (ROOMCAST_MAX_CLIENT_BYTES)', false),
  voidsGrants: true,
};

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
  const rooms = readGrants(reply.allowed_rooms);
  if (!Array.isArray(rooms)) {
    return denial(`"allowed_rooms" in the bootstrap reply is not a list of objects: ${rooms}`, true);
  }
  const misplaced = misplacedGrants(reply);
  const peerGrants = readPeerGrants(reply);
  return {
    outcome: 'admitted',
    userId: findUserId(reply, userIdPath),
    grants: new Grants(rooms),
    peerGrants,
    // Hooks are promised a list.
    reply:
      reply.allowed_rooms === undefined || reply.allowed_rooms === rooms
        ? reply
        : { ...reply, allowed_rooms: rooms },
    warning: misplaced
      ? `the bootstrap reply has "${misplaced}", which grants nothing; the key is "allowed_rooms", at the top`
      : peerGrants?.problem,
  };
}

function judgeStatus(reply: ApiReply, options: BootstrapOptions): NotAdmitted {
  const { status, headers } = reply;
  const problem = setupProblem(reply, options);
  const reason = `the API answered ${status}${problem ? `; ${problem}` : ''}`;
  if (!denies(status, options)) return noAnswer(reason);
  if (options.denyStatuses) return denial(reason, problem !== undefined && status !== 400);
  if (!problem && (status === 401 || status === 403)) return denial(reason);
  if (!problem && status === 302) return { ...denial(reason), mayBeOrdinary: true };
  const route = problem ? '' : '; check ROOMCAST_API_URL and ROOMCAST_BOOTSTRAP_PATH';
  return {
    ...denial(`${reason}${route}. Clients take that for a logout: ${DENY_STATUSES_ADVICE}`, true),
    // django-binder answers 404 in JSON for an unknown token. A proxy answers in text or HTML.
    mayBeOrdinary: String(headers['content-type']).includes('json'),
  };
}

export function judgeAnswer(reply: ApiReply, options: BootstrapOptions, reserve?: Reserve): Verdict {
  const { status, headers, body } = reply;
  if (status !== 200) return judgeStatus(reply, options);
  const bytes = memoryToParse(body);
  if (bytes > UNRESERVED_BYTES && reserve?.(bytes) === false) return NO_MEMORY;
  try {
    return judgeReply(
      parseReply(body, String(headers['content-type']), options.maxJsonDepth),
      options.userIdPath,
    );
  } catch (error) {
    return noAnswer((error as Error).message);
  }
}

export function callBootstrap(api: ApiClient, credentials: Credentials, path: string): Promise<ApiReply> {
  return api.call({ method: 'GET', path, headers: { accept: 'application/json', ...credentials } });
}

/** Asks the API's bootstrap route. */
export function authenticateByApi(api: ApiClient, options: BootstrapOptions): Authenticate {
  return (credentials, reserve, onSetCookie, path = options.bootstrapPath) =>
    callBootstrap(api, credentials, path).then(
      (reply) => {
        const lines = reply.headers['set-cookie'];
        if (lines) onSetCookie?.([lines].flat());
        return judgeAnswer(reply, options, reserve);
      },
      ({ message, code }: NodeJS.ErrnoException) => noAnswer(`the API can't be asked: ${message || code}`),
    );
}
