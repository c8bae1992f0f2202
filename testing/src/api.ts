import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { join } from 'node:path';
import { parse as parseCookies } from 'cookie';
import { listen, LOOPBACK } from './ports.ts';
import { tempDir } from './temp-dir.ts';

export interface ApiOptions {
  /** Listen on a unix socket: at this path, or with `true` in a temporary folder. */
  socket?: string | boolean;
  /** Serve HTTPS, for example with the result of `makeCertificates()`. */
  tls?: { cert: string; key: string };
}

export interface Api {
  /** Ends in a slash. */
  url: string;
  /** 0 on a unix socket. */
  port: number;
  socketPath?: string;
  /** The bootstrap reply for each token or session id. A string is sent as it is. */
  users: Map<string, object | string>;
  requests: { url: string; headers: IncomingHttpHeaders }[];
  /** Sees each request first, and returns true if it has answered. */
  handler?: (request: IncomingMessage, response: ServerResponse) => boolean | Promise<boolean>;
  /** The most requests that were ever open at once. */
  maxInFlight: number;
  stop(): Promise<void>;
}

function bootstrap(users: Api['users'], request: IncomingMessage): [status: number, body: object | string] {
  const { authorization = '', cookie = '' } = request.headers;
  if (request.method !== 'GET' || !/\/bootstrap\/(\?|$)/.test(request.url ?? '')) {
    return [404, { code: 'NotFound' }];
  }
  const credential = /^Token (.*)$/.exec(authorization)?.[1] ?? parseCookies(cookie).sessionid;
  const user = credential === undefined ? undefined : users.get(credential);
  return user === undefined ? [403, { code: 'NotAuthenticated' }] : [200, user];
}

/** Starts a scriptable stand-in for the API that the gateway asks. */
export async function startApi({ socket, tls }: ApiOptions = {}): Promise<Api> {
  const limits = { maxHeaderSize: 2 ** 20 };
  const server = tls ? createTlsServer({ ...limits, cert: tls.cert, key: tls.key }) : createServer(limits);
  const socketPath = socket === true ? join(tempDir(), 'api.sock') : socket || undefined;
  if (socketPath) await once(server.listen(socketPath), 'listening');
  const port = socketPath ? 0 : await listen(server);

  const api: Api = {
    url: `${tls ? 'https' : 'http'}://${socketPath ? 'localhost' : `${LOOPBACK}:${port}`}/`,
    port,
    socketPath,
    users: new Map(),
    requests: [],
    maxInFlight: 0,
    async stop() {
      server.close();
      server.closeAllConnections();
      await once(server, 'close');
    },
  };

  let inFlight = 0;
  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    api.requests.push({ url: request.url ?? '', headers: request.headers });
    api.maxInFlight = Math.max(api.maxInFlight, ++inFlight);
    response.once('close', () => inFlight--);
    if (await api.handler?.(request, response)) return;
    const [status, body] = bootstrap(api.users, request);
    response.statusCode = status;
    response.setHeader('content-type', 'application/json');
    response.end(typeof body === 'string' ? body : JSON.stringify(body));
  }
  server.on(
    'request',
    (request: IncomingMessage, response: ServerResponse) => void answer(request, response),
  );
  return api;
}
