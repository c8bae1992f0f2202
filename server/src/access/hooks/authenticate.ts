// The authenticate hook, and a bootstrap reply as hooks see it.
import { ExactNumber, isObject, parseExact, type ExactJson, type ExactObject } from '@roomcast/shared';
import { withDeadline } from '../../platform/waiting.ts';
import {
  denial,
  judgeReply,
  noAnswer,
  type Authenticate,
  type BootstrapOptions,
  type Reserve,
  type Verdict,
} from '../bootstrap.ts';
import type { CredentialOptions } from '../credentials.ts';
import { GRANT_LISTS } from '../reply-json.ts';
import { takeCookies, type ApiUser } from '../set-cookie.ts';
import type { FetchAs } from './api-fetch.ts';
import type { AuthenticateRequest, BootstrapReply, Hooks } from './types.ts';

function toPlain(value: ExactJson): unknown {
  if (value instanceof ExactNumber)
    return /^-?\d+$/.test(value.text) ? BigInt(value.text) : Number(value.text);
  if (Array.isArray(value)) return value.map(toPlain);
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, toPlain(item)]));
}

/** A copy, so that a hook which changes it changes no grant. */
export function replyForHooks(reply: ExactObject): BootstrapReply {
  return toPlain(reply) as BootstrapReply;
}

function toExact(value: unknown, depthLeft: number, isGrant: boolean): ExactJson {
  if (typeof value === 'bigint') return parseExact(String(value), 1);
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value;
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  if (typeof value !== 'object') {
    // To drop the key, as JSON would, would grant some other room.
    if (isGrant) throw new Error('a grant holds undefined, NaN or something else that is not JSON');
    return null;
  }
  if (depthLeft === 0) throw new Error('it is circular, or deeper than ROOMCAST_MAX_JSON_DEPTH');
  const convert = (item: unknown): ExactJson => toExact(item, depthLeft - 1, isGrant);
  if ('toJSON' in value && typeof value.toJSON === 'function') return convert((value as Date).toJSON());
  if (Array.isArray(value)) return Array.from(value, convert);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, convert(item)]));
}

/** Throws if it is no reply. Only a plain object is one: a Response or an Error must never admit a client. */
function replyFromHook(value: unknown, maxDepth: number): ExactObject {
  const prototype: unknown = isObject(value) ? Object.getPrototypeOf(value) : undefined;
  if (prototype !== Object.prototype && prototype !== null) {
    throw new Error('it must be a plain object to admit, or null to deny');
  }
  const { allowed_rooms: rooms = [], ...rest } = value as BootstrapReply;
  const reply = toExact(rest, maxDepth, false) as ExactObject;
  for (const key of GRANT_LISTS)
    if (rest[key] !== undefined) reply[key] = toExact(rest[key], maxDepth - 1, true);
  return { ...reply, allowed_rooms: toExact(rooms, maxDepth - 1, true) };
}

interface AuthenticateOptions extends BootstrapOptions, CredentialOptions {
  readonly hooks: Hooks;
  readonly bootstrapTimeout: number;
}

function judge(answer: unknown, { maxJsonDepth, userIdPath }: AuthenticateOptions): Verdict {
  if (answer === null || answer === false) return denial('the authenticate hook denied the client');
  try {
    return judgeReply(replyFromHook(answer, maxJsonDepth), userIdPath);
  } catch (error) {
    return denial(`the authenticate hook gave no usable reply: ${(error as Error).message}`, true);
  }
}

/** Puts the hook in the place of `bootstrap`, which the hook can still call. */
export function authenticateByHook(
  bootstrap: Authenticate,
  fetchAs: FetchAs,
  options: AuthenticateOptions,
): Authenticate {
  const scheme = `${options.tokenScheme} `;

  async function askApi(user: ApiUser, reserve?: Reserve): Promise<BootstrapReply | null> {
    const verdict = await bootstrap(user.credentials, reserve, (lines) => takeCookies(user, lines, options));
    if (verdict.outcome === 'admitted') return replyForHooks(verdict.reply);
    if (verdict.outcome === 'denied') return null;
    throw new Error(verdict.reason);
  }

  return async (credentials, reserve, onSetCookie) => {
    const user: ApiUser = { credentials, onCookies: (lines) => onSetCookie?.([...lines.values()]) };
    const { authorization = '', 'x-real-ip': address = '' } = credentials;
    const request: AuthenticateRequest = {
      headers: { ...credentials },
      token: authorization.startsWith(scheme) ? authorization.slice(scheme.length) : undefined,
      address,
      fetch: fetchAs(user),
      askApi() {
        const reply = askApi(user, reserve);
        // If the hook returns without awaiting it, its failure would otherwise end the process.
        reply.catch(() => {});
        return reply;
      },
    };
    try {
      const ask = (): unknown => options.hooks.authenticate?.(request);
      return judge(
        await withDeadline(
          ask,
          options.bootstrapTimeout,
          () =>
            new Error(`it did not end within ${options.bootstrapTimeout} ms (ROOMCAST_BOOTSTRAP_TIMEOUT)`),
        ),
        options,
      );
    } catch (error) {
      const cause = error instanceof Error ? error.message : 'it threw something that is not an Error';
      return noAnswer(`the authenticate hook failed: ${cause}`);
    }
  };
}
