import type { IncomingHttpHeaders } from 'node:http';
import { Pool, type Dispatcher } from 'undici';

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

interface ApiClientOptions {
  readonly apiUrl: string;
  readonly apiSocket?: string | undefined;
  readonly apiCa?: string | undefined;
  readonly bootstrapTimeout: number;
  readonly maxBootstrapBytes: number;
}

const CLOSED_SOCKET = new Set(['UND_ERR_SOCKET', 'ECONNRESET', 'EPIPE']);

/** Calls the API over kept-alive connections. It follows no redirect, and bounds each reply in time and size. */
export class ApiClient {
  readonly #pool: Pool;
  readonly #basePath: string;

  constructor(private readonly options: ApiClientOptions) {
    const { origin, pathname } = new URL(options.apiUrl);
    this.#basePath = pathname.replace(/\/?$/, '/');
    this.#pool = new Pool(origin, {
      connect: { socketPath: options.apiSocket, ca: options.apiCa, timeout: options.bootstrapTimeout },
      headersTimeout: 0,
      bodyTimeout: 0,
    });
  }

  async call(request: ApiRequest): Promise<ApiReply> {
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

  close(): Promise<void> {
    return this.#pool.destroy();
  }

  #send({ method, path, headers, body }: ApiRequest, deadline: number): Promise<ApiReply> {
    const { bootstrapTimeout, maxBootstrapBytes } = this.options;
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

      this.#pool.dispatch(
        { method, path: this.#basePath + path.replace(/^\//, ''), headers, body },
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
            else
              fail(new Error(`the reply is over ${maxBootstrapBytes} bytes (ROOMCAST_MAX_BOOTSTRAP_BYTES)`));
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
