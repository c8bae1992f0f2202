import { once } from 'node:events';
import { get as getPlain, type IncomingMessage } from 'node:http';
import { get as getTls } from 'node:https';
import { splitSocketUrl } from '@roomcast/shared';
import { gatherOptions } from '../gateway/settings/sources.ts';
import { ownUrl } from './find-node.ts';

const TIMEOUT_MS = 5000;
const MAX_ANSWER_CHARACTERS = 4096;

async function askReadiness(nodeUrl: string): Promise<{ status: number | undefined; body: string }> {
  const { url, socketPath } = splitSocketUrl(nodeUrl);
  const get = url.startsWith('https:') ? getTls : getPlain;
  // The certificate names the public host, not this address, and the request holds no credential.
  const options = {
    socketPath,
    rejectUnauthorized: false,
    agent: false,
    signal: AbortSignal.timeout(TIMEOUT_MS),
  };
  const request = get(`${url}/readyz`, options).on('error', () => {});
  const [response] = (await once(request, 'response')) as [IncomingMessage];
  let body = '';
  for await (const chunk of response.setEncoding('utf8')) {
    if ((body += chunk as string).length > MAX_ANSWER_CHARACTERS) break;
  }
  return { status: response.statusCode, body };
}

function reasonIn(body: string): string | undefined {
  try {
    return (JSON.parse(body) as { error?: { message?: string } }).error?.message;
  } catch {
    return undefined;
  }
}

/** Asks the node that these settings start. ROOMCAST_URL could lead to another, so it has no say. */
export async function ready({ config, json }: { config?: string; json?: boolean }): Promise<void> {
  const url = ownUrl(await gatherOptions({}, config));
  const problem = await askReadiness(url).then(
    ({ status, body }) => (status === 200 ? undefined : (reasonIn(body) ?? `it answered ${status}`)),
    ({ code, message }: NodeJS.ErrnoException) =>
      code === 'ABORT_ERR' ? `no answer within ${TIMEOUT_MS} ms` : message || code,
  );
  if (json) console.log(JSON.stringify({ url, ready: problem === undefined, reason: problem ?? null }));
  if (problem !== undefined) throw new Error(`${url} is not ready: ${problem}`);
  if (!json) console.log(`${url} is ready`);
}
