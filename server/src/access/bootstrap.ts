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

/** Never rejects. */
export type Authenticate = (credentials: Credentials) => Promise<Verdict>;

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

export function judgeAnswer({ status, body }: ApiReply, options: BootstrapOptions): Verdict {
  if (status !== 200) return judgeStatus(status);
  try {
    return judgeReply(parseExact(decodeText(body), options.maxJsonDepth), options.userIdPath);
  } catch (error) {
    // A syntax error would quote the reply, which may hold a credential.
    return noAnswer(error instanceof JsonDepthError ? error.message : 'the bootstrap reply is not JSON');
  }
}

/** Asks the API's bootstrap route. */
export function authenticateByApi(api: ApiClient, options: BootstrapOptions): Authenticate {
  return (credentials) =>
    api
      .call({
        method: 'GET',
        path: options.bootstrapPath,
        headers: { accept: 'application/json', ...credentials },
      })
      .then(
        (reply) => judgeAnswer(reply, options),
        ({ message, code }: NodeJS.ErrnoException) => noAnswer(`the API can't be asked: ${message || code}`),
      );
}
