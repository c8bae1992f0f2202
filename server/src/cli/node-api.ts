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
    readonly details: unknown,
  ) {
    super(message);
  }
}

/** A proxy in between may answer with something other than JSON. */
function readAnswer(text: string): Partial<ApiError & { data: unknown }> | undefined {
  try {
    return JSON.parse(text) as object;
  } catch {
    return undefined;
  }
}

/** A command talks to one node. */
let onSocket: Agent | undefined;

/** Calls a route under /api/v1: a POST if there is a body. Throws with what the node said. */
export async function callNode<Result>(node: NodeAccess, path: string, body?: object): Promise<Result> {
  return (await callNodeWithText<Result>(node, path, body)).answer;
}

/** Also gives the answer's text, in which long numbers have every digit. */
export async function callNodeWithText<Result>(
  { url, token }: NodeAccess,
  path: string,
  body?: object,
): Promise<{ answer: Result; text: string }> {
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
  const text = await response.text().catch(() => '');
  const answer = readAnswer(text);
  if (response.ok && answer?.data) return { answer: answer as Result, text };
  const message = answer?.error?.message;
  if (!message) throw new Error(`${url} answered ${response.status}, and not as Roomcast does; check --url`);
  throw response.status === 400
    ? new SettingsError([message])
    : new RefusedError(message, response.status, answer.error?.details);
}
