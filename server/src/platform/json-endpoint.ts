import { unescape } from 'node:querystring';
import { Pool } from 'undici';

interface EndpointOptions {
  readonly timeoutMs: number;
  readonly socketPath?: string | undefined;
  readonly ca?: string | undefined;
}

interface EndpointReply {
  readonly status: number;
  /** The wait that the answer asks for, or 0. */
  readonly retryAfterMs: number;
}

const MAX_RETRY_AFTER_MS = 86_400_000;

/** Reads seconds or an HTTP date. Anything else asks for no wait. */
export function retryAfterMs(header = ''): number {
  const wait = /^\d+(\.\d+)?$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return wait > 0 ? Math.min(wait, MAX_RETRY_AFTER_MS) : 0;
}

export class EndpointTimeoutError extends Error {}

/** A URL that takes JSON. It follows no redirect, and no error quotes the URL's path, which may be a secret. */
export class JsonEndpoint {
  readonly #pool: Pool;
  readonly #path: string;
  readonly #headers: Record<string, string> = {
    'content-type': 'application/json',
    'user-agent': 'Roomcast',
  };
  readonly #timeoutMs: number;

  constructor(url: string, { timeoutMs, socketPath, ca }: EndpointOptions) {
    const { origin, pathname, search, username, password } = new URL(url);
    this.#pool = new Pool(origin, { connect: { socketPath, ca, timeout: timeoutMs } });
    this.#path = pathname + search;
    this.#timeoutMs = timeoutMs;
    if (username || password) {
      const pair = Buffer.from(`${unescape(username)}:${unescape(password)}`);
      this.#headers.authorization = `Basic ${pair.toString('base64')}`;
    }
  }

  /** Rejects only if there was no answer. */
  async post(body: Buffer | string, headers: Record<string, string> = {}): Promise<EndpointReply> {
    const signal = AbortSignal.timeout(this.#timeoutMs);
    try {
      const reply = await this.#pool.request({
        method: 'POST',
        path: this.#path,
        headers: { ...this.#headers, ...headers },
        body,
        signal,
      });
      // The status is the answer, whatever becomes of the body.
      await reply.body.dump().catch(() => {});
      return {
        status: reply.statusCode,
        retryAfterMs: retryAfterMs([reply.headers['retry-after']].flat()[0]),
      };
    } catch (cause) {
      if (signal.aborted) throw new EndpointTimeoutError(`no answer within ${this.#timeoutMs} ms`, { cause });
      const { message, code } = cause as NodeJS.ErrnoException;
      throw new Error(message || code, { cause });
    }
  }

  /** Fails the calls that are under way. */
  close(): Promise<void> {
    return this.#pool.destroy();
  }
}
