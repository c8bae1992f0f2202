import { CSRF_HEADER } from '../../api/constants.ts';
import { PATH_PREFIX } from '../../lib/path-prefix.ts';
import { queryString, type Params } from '../../lib/url-state.ts';
import type { Operation } from './operations.ts';

export interface Call {
  method: string;
  url: string;
  body?: { type: string; text: string } | undefined;
}

export interface Answer {
  status: number;
  statusText: string;
  tookMs: number;
  headers: [string, string][];
  text: string;
  isCut: boolean;
}

const TIMEOUT_MS = 30_000;
/** An export can be far larger than a tab can hold. */
const MOST_CHARACTERS = 200_000;

export function urlFor({ path, parameters }: Operation, values: Params): string {
  const filled = path.replace(/\{(\w+)\}/g, (blank, name: string) =>
    values[name] ? encodeURIComponent(values[name]) : blank,
  );
  const query = parameters
    .filter((parameter) => parameter.in === 'query')
    .map(({ name }) => [name, values[name]]);
  return location.origin + PATH_PREFIX + filled + queryString(Object.fromEntries(query) as Params);
}

const quote = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

/** It never holds the secret. */
export function curlOf({ method, url, body }: Call): string {
  return [
    `curl${method === 'GET' ? '' : ` -X ${method}`} ${quote(url)}`,
    '-H "Authorization: Bearer $TOKEN"',
    ...(body ? [`-H ${quote(`Content-Type: ${body.type}`)}`, `--data-raw ${quote(body.text)}`] : []),
  ].join(' \\\n  ');
}

async function readStart({ body }: Response): Promise<string> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let text = '';
  while (reader && text.length <= MOST_CHARACTERS) {
    const { done, value } = await reader.read();
    if (done) return text;
    text += value;
  }
  await reader?.cancel();
  return text;
}

/** Sends it with the secret if there is one, else with the login. Bodies stay text, so no number is rounded. */
export async function send({ method, url, body }: Call, secret: string, csrfToken: string): Promise<Answer> {
  const startedAt = performance.now();
  const response = await fetch(url, {
    method,
    headers: {
      ...(secret ? { Authorization: `Bearer ${secret}` } : { [CSRF_HEADER]: csrfToken }),
      ...(body && { 'Content-Type': body.type }),
    },
    credentials: secret ? 'omit' : 'same-origin',
    body: body?.text,
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  const text = await readStart(response);
  return {
    status: response.status,
    statusText: response.statusText,
    tookMs: Math.round(performance.now() - startedAt),
    headers: [...response.headers],
    text: text.slice(0, MOST_CHARACTERS),
    isCut: text.length > MOST_CHARACTERS,
  };
}
