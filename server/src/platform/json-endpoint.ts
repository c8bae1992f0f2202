import { unescape } from 'node:querystring';
import { Pool, ProxyAgent, type Dispatcher } from 'undici';
import { proxyFor } from './outbound-proxy.ts';
import { withDeadline } from './waiting.ts';

interface EndpointOptions {
  readonly timeoutMs: number;
  readonly socketPath?: string | undefined;
  readonly ca?: string | undefined;
  /** Ignores the proxy variables. */
  readonly isDirect?: boolean;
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

function openProxy(proxy: URL, { timeoutMs, ca }: EndpointOptions): Dispatcher {
  const login = `${unescape(proxy.username)}:${unescape(proxy.password)}`;
  return new ProxyAgent({
    uri: proxy.href,
    // undici would send nothing for a user without a password.
    token: proxy.username ? `Basic ${Buffer.from(login).toString('base64')}` : undefined,
    // Proxies commonly allow tunnels to port 443 alone, so plain HTTP is sent without one.
    proxyTunnel: false,
    proxyTls: { timeout: timeoutMs },
    requestTls: { ca, timeout: timeoutMs },
    clientFactory: (origin, options) => new Pool(origin, { ...options, headersTimeout: timeoutMs }),
  });
}

/** A URL that takes or gives JSON. It follows no redirect, and no error quotes the URL's path, which may be a secret. */
export class JsonEndpoint {
  readonly #pool: Dispatcher;
  readonly #origin: string;
  /** Ends each error, so that a proxy's failure is not taken for the URL's. */
  readonly #route: string;
  readonly #path: string;
  readonly #headers: Record<string, string> = {
    'content-type': 'application/json',
    'user-agent': 'Roomcast',
  };
  readonly #timeoutMs: number;

  constructor(url: string, options: EndpointOptions) {
    const { timeoutMs, socketPath, ca, isDirect } = options;
    const { origin, pathname, search, username, password } = new URL(url);
    const proxy = isDirect ? undefined : proxyFor(new URL(url));
    this.#pool = proxy
      ? openProxy(proxy.url, options)
      : new Pool(origin, { connect: { socketPath, ca, timeout: timeoutMs } });
    this.#origin = origin;
    this.#route = proxy ? `, through ${proxy.description}` : '';
    this.#path = pathname + search;
    this.#timeoutMs = timeoutMs;
    if (username || password) {
      const pair = Buffer.from(`${unescape(username)}:${unescape(password)}`);
      this.#headers.authorization = `Basic ${pair.toString('base64')}`;
    }
  }

  /** Rejects only if there was no answer. */
  post(body: Buffer | string, headers: Record<string, string> = {}): Promise<EndpointReply> {
    return this.#exchange({ method: 'POST', headers, body }, async (reply) => {
      // The status is the answer, whatever becomes of the body.
      await reply.body.dump().catch(() => {});
      return {
        status: reply.statusCode,
        retryAfterMs: retryAfterMs([reply.headers['retry-after']].flat()[0]),
      };
    });
  }

  /** Gives the body of a 200, and rejects on anything else. */
  get(maxBytes: number): Promise<string> {
    return this.#exchange({ method: 'GET', headers: { accept: 'application/json' } }, async (reply) => {
      if (reply.statusCode !== 200) {
        await reply.body.dump().catch(() => {});
        throw new Error(`it answered ${reply.statusCode}`);
      }
      const chunks: Buffer[] = [];
      let size = 0;
      for await (const chunk of reply.body as AsyncIterable<Buffer>) {
        if ((size += chunk.length) > maxBytes) throw new Error(`its answer is over ${maxBytes} bytes`);
        chunks.push(chunk);
      }
      return Buffer.concat(chunks).toString();
    });
  }

  async #exchange<Result>(
    { method, headers, body }: { method: string; headers: Record<string, string>; body?: Buffer | string },
    read: (reply: Dispatcher.ResponseData) => Promise<Result>,
  ): Promise<Result> {
    const signal = AbortSignal.timeout(this.#timeoutMs);
    try {
      const sending = this.#pool.request({
        origin: this.#origin,
        method,
        path: this.#path,
        headers: { ...this.#headers, ...headers },
        body,
        signal,
      });
      // undici heeds the signal only once it has a connection, and a proxy may take a tunnel and then say nothing.
      const reply = await withDeadline(
        () => sending,
        this.#timeoutMs,
        () => new EndpointTimeoutError(),
      );
      return await read(reply);
    } catch (cause) {
      if (signal.aborted || cause instanceof EndpointTimeoutError)
        throw new EndpointTimeoutError(`no answer within ${this.#timeoutMs} ms${this.#route}`, { cause });
      const { message, code } = cause as NodeJS.ErrnoException;
      throw new Error(`${message || code}${this.#route}`, { cause });
    }
  }

  /** Fails the calls that are under way. */
  close(): Promise<void> {
    return this.#pool.destroy();
  }

  /** Lets them finish. */
  retire(): void {
    this.#pool.close().catch(() => {});
  }
}

/** The endpoint of a URL that a reload may change. */
export class CurrentEndpoint {
  #url: string;
  #endpoint: JsonEndpoint;

  constructor(
    private readonly url: () => string,
    private readonly optionsFor: (url: string) => EndpointOptions,
  ) {
    this.#url = url();
    this.#endpoint = new JsonEndpoint(this.#url, optionsFor(this.#url));
  }

  post(body: Buffer | string, headers?: Record<string, string>): Promise<EndpointReply> {
    const url = this.url();
    if (url !== this.#url) {
      const old = this.#endpoint;
      [this.#url, this.#endpoint] = [url, new JsonEndpoint(url, this.optionsFor(url))];
      old.retire();
    }
    return this.#endpoint.post(body, headers);
  }

  close(): Promise<void> {
    return this.#endpoint.close();
  }
}
