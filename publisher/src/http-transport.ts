import { once } from 'node:events';
import { Agent, request, type IncomingMessage } from 'node:http';
import { Agent as TlsAgent } from 'node:https';
import { BodyLimit, RetryAfter, type Submission, type Transport } from './transport.ts';
import { PublishError, type PublishErrorCode } from './types.ts';

interface HttpOptions {
  readonly url: URL;
  readonly socketPath: string | undefined;
  readonly apiKey: string;
  readonly ca: string | undefined;
  readonly timeout: number;
}

const MAX_SOCKETS = 32;
/** An error's body is read this far. A proxy's error page can be any size. */
const MAX_REPLY_CHARACTERS = 16_384;
const ACCEPTED = 202;

function codeOf(status: number): PublishErrorCode {
  if (status === 400 || status === 413) return 'invalid';
  return status >= 500 || status === 408 || status === 429 ? 'unavailable' : 'refused';
}

function messageOf(body: string): string {
  try {
    const { message } = (JSON.parse(body) as { error: { message: unknown } }).error;
    if (typeof message === 'string') return message;
  } catch {
    // Not a node's answer, which the text below says.
  }
  return 'that is no answer of a Roomcast node; check the URL and any proxy on the way';
}

/** What an answer says about the next attempt. */
function adviceOf({ statusCode, headers }: IncomingMessage, message: string): ErrorOptions | undefined {
  const bytes = Number(/limit of (\d+) bytes \(ROOMCAST_MAX_TRIGGER_BYTES\)/.exec(message)?.[1]);
  if (statusCode === 413 && bytes > 0) return { cause: new BodyLimit(bytes) };
  const seconds = Number(headers['retry-after']);
  return seconds > 0 ? { cause: new RetryAfter(seconds * 1000) } : undefined;
}

function requestFor(submission: Submission): [path: string, body: string] {
  if ('command' in submission)
    return [`users/${encodeURIComponent(submission.userId)}/${submission.command}`, ''];
  const texts = submission.triggers.map(({ text }) => text);
  return ['triggers', texts.length === 1 ? texts.join() : `[${texts.join()}]`];
}

/** Sends through a node's HTTP API, over kept-alive connections that don't hold the process open. */
export class HttpTransport implements Transport {
  readonly #agent: Agent;

  constructor(private readonly options: HttpOptions) {
    const pool = { keepAlive: true, maxSockets: MAX_SOCKETS, noDelay: true };
    const isTls = options.url.protocol === 'https:';
    this.#agent = isTls ? new TlsAgent({ ...pool, ca: options.ca }) : new Agent(pool);
  }

  async send(submission: Submission): Promise<void> {
    const { url, socketPath, timeout } = this.options;
    const node = socketPath ?? url.origin;
    const [response, body] = await this.#post(...requestFor(submission)).catch(
      (cause: NodeJS.ErrnoException) => {
        const { code = '', message } = cause;
        const reason = code === 'ABORT_ERR' ? `no answer within ${timeout} ms` : message || code;
        const isMisconfigured = /CERT|VERIFY|EPROTO/.test(code);
        throw new PublishError(isMisconfigured ? 'refused' : 'unavailable', `${node}: ${reason}`, {
          cause,
        });
      },
    );
    const { statusCode: status = 0 } = response;
    if (status === ACCEPTED) return;
    const message = messageOf(body);
    throw new PublishError(
      codeOf(status),
      `${node} answered ${status}: ${message}`,
      adviceOf(response, message),
    );
  }

  close(): Promise<void> {
    return Promise.resolve(this.#agent.destroy());
  }

  async #post(route: string, body: string): Promise<[IncomingMessage, string]> {
    const { url, socketPath, apiKey, timeout } = this.options;
    const signal = AbortSignal.timeout(timeout);
    const outgoing = request(url, {
      method: 'POST',
      socketPath,
      // Given apart from the URL, whose parser would resolve a user id such as "..".
      path: `${url.pathname.replace(/\/+$/, '')}/api/v1/${route}`,
      headers: { authorization: `Bearer ${apiKey}`, 'content-type': 'application/json' },
      agent: this.#agent,
      signal,
    });
    // An error after the answer has begun also ends the reading below.
    outgoing.on('error', () => {});
    const [response] = (await once(outgoing.end(body), 'response', { signal })) as [IncomingMessage];
    let reply = '';
    for await (const chunk of response.setEncoding('utf8')) {
      if (reply.length < MAX_REPLY_CHARACTERS) reply += chunk as string;
    }
    return [response, reply];
  }
}
