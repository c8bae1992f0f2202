// How a command calls a node's HTTP API.
import { splitSocketUrl } from '@roomcast/shared';
import type { ApiError } from '@roomcast/shared/api';
import { Agent, fetch } from 'undici';
import { SettingsError } from '../platform/errors.ts';
import type { NodeAccess } from './find-node.ts';

const TIMEOUT_MS = 120_000;

/** The node answered, with an error of its own. */
export class RefusedError extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

/** A command talks to one node. */
let onSocket: Agent | undefined;

/** Calls a route under /api/v1: a POST if there is a body. Throws with what the node said. */
export async function callNode<Result>(
  { url, token }: NodeAccess,
  path: string,
  body?: object,
): Promise<Result> {
  const { url: asked, socketPath } = splitSocketUrl(url);
  const response = await fetch(`${asked}/api/v1${path}`, {
    dispatcher: socketPath === undefined ? undefined : (onSocket ??= new Agent({ connect: { socketPath } })),
    method: body === undefined ? 'GET' : 'POST',
    headers: { authorization: `Bearer ${token}` },
    body: Buffer.isBuffer(body) ? new Uint8Array(body) : JSON.stringify(body),
    redirect: 'manual',
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch((error: Error) => {
    const { code, message } = (error.cause ?? error) as NodeJS.ErrnoException;
    // Only a token that no header can hold fails without a cause, and that message would quote it.
    const reason = error instanceof TypeError && !error.cause ? 'the token is not valid' : message || code;
    throw new Error(`no answer from ${url} (${reason}); check that the node runs, and --url`, {
      cause: error,
    });
  });
  const answer = (await response.json().catch(() => undefined)) as
    Partial<ApiError & { data: unknown }> | undefined;
  if (response.ok && answer?.data) return answer as Result;
  const message = answer?.error?.message;
  if (!message) throw new Error(`${url} answered ${response.status}, and not as Roomcast does; check --url`);
  throw response.status === 400 ? new SettingsError([message]) : new RefusedError(message, response.status);
}
