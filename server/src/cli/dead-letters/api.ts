import type { ApiError } from '@roomcast/shared/api';
import { SettingsError } from '../../settings/index.ts';
import type { Target } from '../target.ts';

const TIMEOUT_MS = 120_000;

/** Calls a route under /api/v1/dead-letters: a POST if there is a body. Throws with what the node said. */
export async function call<Answer>({ url, token }: Target, path: string, body?: object): Promise<Answer> {
  const response = await fetch(`${url}/api/v1/dead-letters${path}`, {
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
  if (response.ok && answer?.data) return answer as Answer;
  const message = answer?.error?.message;
  if (!message) throw new Error(`${url} answered ${response.status}, and not as Roomcast does; check --url`);
  throw response.status === 400 ? new SettingsError([message]) : new Error(message);
}
