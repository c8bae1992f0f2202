import type { IncomingHttpHeaders } from 'node:http';
import { buildConnector, Pool, type Dispatcher } from 'undici';
import { replyTooLarge, unpack } from './content-encoding.ts';

interface ApiRequest {
  readonly method: string;
  /** Relative to the API's URL. */
  readonly path: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string | Buffer | undefined;
}

export interface ApiReply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

export interface ApiAddress {
  /** A gateway that takes signed grants may have none. */
  readonly apiUrl?: string | undefined;
  readonly apiSocket?: string | undefined;
  readonly apiCa?: string | undefined;
}

interface ApiClientOptions extends ApiAddress {
  readonly bootstrapTimeout: number;
  readonly maxBootstrapBytes: number;
  readonly forwardHost: boolean;
}

const CLOSED_SOCKET = new Set(['UND_ERR_SOCKET', 'ECONNRESET', 'EPIPE']);
/** Room for a session that is set in several cookies. */
const MAX_HEADER_BYTES = 64 * 1024;

/** Such a URL is reached as the API is: with its socket and certificate authority, and through no proxy. */
export function isOnApi(url: string, apiUrl: string | undefined): boolean {
  return apiUrl !== undefined && new URL(url).origin === new URL(apiUrl).origin;
}

/** Calls the API over kept-alive connections. It follows no redirect, and bounds each reply in time and size. */
export class ApiClient {
  readonly #pool: Pool | undefined;
  readonly #basePath: string = '';
  /** undici takes the name for TLS from `Host`, and connects anew when it changes. No client may choose it. */
  readonly #fixedName: { servername: string } | undefined;

  constructor(private readonly options: ApiClientOptions) {
    if (options.apiUrl === undefined) return;
    const { origin, hostname, pathname } = new URL(options.apiUrl);
    this.#basePath = pathname.replace(/\/?$/, '/');
    this.#fixedName = options.forwardHost ? { servername: hostname } : undefined;
    const connect = buildConnector({
      socketPath: options.apiSocket,
      ca: options.apiCa,
      timeout: options.bootstrapTimeout,
    });
    this.#pool = new Pool(origin, {
      // Left without a name, the connector takes the URL's, or none for an IP address.
      connect: this.#fixedName
        ? (target, done) => connect({ ...target, servername: undefined }, done)
        : connect,
      maxHeaderSize: MAX_HEADER_BYTES,
      headersTimeout: 0,
      bodyTimeout: 0,
    });
  }

  /** The body comes unpacked. */
  async call(request: ApiRequest): Promise<ApiReply> {
    const reply = await this.#sendOrRepeat(request);
    if (reply.headers['content-encoding'] === undefined || reply.body.length === 0) return reply;
    const { 'content-encoding': encoding, ...headers } = reply.headers;
    try {
      const body = await unpack(reply.body, String(encoding), this.options.maxBootstrapBytes);
      return { status: reply.status, headers: { ...headers, 'content-length': String(body.length) }, body };
    } catch (error) {
      // A refusal stands, whatever its body.
      if (reply.status >= 300) return reply;
      throw error;
    }
  }

  async close(): Promise<void> {
    await this.#pool?.destroy();
  }

  async #sendOrRepeat(request: ApiRequest): Promise<ApiReply> {
    const deadline = performance.now() + this.options.bootstrapTimeout;
    try {
      return await this.#send(request, deadline);
    } catch (error) {
      // The API may close an idle connection just as it is used again.
      const isRepeatable =
        request.method === 'GET' && CLOSED_SOCKET.has((error as { code?: string }).code ?? '');
      if (!isRepeatable) throw error;
      return this.#send(request, deadline);
    }
  }

  #send({ method, path, headers, body }: ApiRequest, deadline: number): Promise<ApiReply> {
    const { bootstrapTimeout, maxBootstrapBytes } = this.options;
    const pool = this.#pool;
    if (!pool) return Promise.reject(new Error('ROOMCAST_API_URL is not set'));
    return new Promise((resolve, reject) => {
      let exchange: Dispatcher.DispatchController | undefined;
      let failure: Error | undefined;
      let head: Omit<ApiReply, 'body'>;
      const chunks: Buffer[] = [];
      let size = 0;

      function fail(error: Error): void {
        failure = error;
        clearTimeout(timer);
        reject(error);
        exchange?.abort(error);
      }
      const timer = setTimeout(
        () => fail(new Error(`no answer within ${bootstrapTimeout} ms (ROOMCAST_BOOTSTRAP_TIMEOUT)`)),
        Math.ceil(deadline - performance.now()),
      );

      pool.dispatch(
        { method, path: this.#basePath + path.replace(/^\//, ''), headers, body, ...this.#fixedName },
        {
          onRequestStart(controller) {
            exchange = controller;
            if (failure) controller.abort(failure);
          },
          onResponseStart(_, status, replyHeaders) {
            head = { status, headers: replyHeaders };
          },
          onResponseData(_, chunk) {
            size += chunk.length;
            if (size <= maxBootstrapBytes) chunks.push(chunk);
            else fail(replyTooLarge(maxBootstrapBytes));
          },
          onResponseEnd() {
            clearTimeout(timer);
            resolve({ ...head, body: Buffer.concat(chunks) });
          },
          onResponseError(_, error) {
            exchange = undefined;
            fail(error);
          },
        },
      );
    });
  }
}
