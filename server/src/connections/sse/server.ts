import type { IncomingMessage, ServerResponse } from 'node:http';
import { parseRoom } from '@roomcast/shared';
import cors from 'cors';
import { ForbiddenError, RateLimitedError, UnavailableError } from '../../platform/errors.ts';
import { withDeadline } from '../../platform/waiting.ts';
import type { Connection } from '../connection.ts';
import type { Connections } from '../connections.ts';
import type { Handshakes } from '../handshake.ts';
import type { CloseReason, ProtocolServer, RequestKind } from '../protocol.ts';
import { NoMemoryFailure, prepareForLast, subscribe, type Failure } from '../requests.ts';
import { lastEventId, readQuery, type QueryLimits, type StreamQuery } from './query.ts';
import { answerWithRetry, SseWire } from './wire.ts';

interface SseOptions extends QueryLimits {
  readonly handshakeTimeout: number;
}

interface SseParts {
  readonly handshakes: Handshakes;
  readonly connections: Connections;
}

const PATH = /^\/sse(\?|$)/;
const PREFLIGHT = { name: 'continuation', session: '' } as const;
const NOT_GET = { name: 'refused', reason: 'server-sent events are read with GET' } as const;
const PIPELINED = 'a stream can not wait behind another request on its connection';
/** The failures of a subscribe that may be over at the next attempt. */
const PASSING: readonly string[] = ['rate-limited', 'unavailable'];

/** The request router has already refused every origin that is not allowed. */
const shareWithOrigin = cors({
  origin: true,
  credentials: true,
  methods: 'GET',
  exposedHeaders: 'Retry-After',
});

const denied = (detail = 'the API denied this client'): Error =>
  new ForbiddenError('not-authenticated', detail);

function errorOf(failure: Failure): Error {
  const { message, detail } = failure;
  const mayPass = PASSING.includes(message) || failure instanceof NoMemoryFailure;
  return mayPass ? new UnavailableError(detail) : new ForbiddenError(message, detail);
}

function errorOfClose(reason: CloseReason): Error {
  return reason === 'denied' ? denied() : new UnavailableError(`the connection was closed: ${reason}`);
}

/** All in one turn and from one place in the log, so that a single id tells where the whole stream is. */
function startStream(
  connection: Connection,
  wire: SseWire,
  { rooms, since, last }: StreamQuery,
): Failure | undefined {
  let after: number | undefined;
  const beforeLatest =
    last === 0 ? undefined : () => (after ??= connection.subscriber.beforeLatest(rooms.map(parseRoom), last));
  for (const [index, room] of rooms.entries()) {
    const answer = subscribe(connection, { room, since: since ?? null, last }, String(index), beforeLatest);
    if (answer.code === 'error') return answer;
    if (index === rooms.length - 1) wire.start(answer.position!, answer.recovered === false, rooms.length);
  }
  return undefined;
}

/** Server-sent events, at `/sse`. The status waits for the API and for every room, so that a refusal can be a 403. */
export class SseServer implements ProtocolServer {
  readonly path = '/sse';

  constructor(
    private readonly parts: SseParts,
    private readonly options: SseOptions,
  ) {}

  classify({ url = '', method }: IncomingMessage, isUpgrade: boolean): RequestKind | undefined {
    if (isUpgrade || !PATH.test(url)) return undefined;
    return method === 'GET' ? { name: 'handshake' } : method === 'OPTIONS' ? PREFLIGHT : NOT_GET;
  }

  async request(request: IncomingMessage, response: ServerResponse): Promise<void> {
    shareWithOrigin(request, response, () => {});
    if (request.method !== 'GET' || request.socket.destroyed) return;
    // Node would never tell of such a response's end.
    if (!response.socket) throw new UnavailableError(PIPELINED);
    // It is read again later, since parsed JSON can take twenty times its text while it waits for the API.
    const { last } = readQuery(request, this.options);
    const { handshakeTimeout } = this.options;
    const late = (): Error =>
      new UnavailableError(
        `the API did not answer within ${handshakeTimeout} ms (ROOMCAST_HANDSHAKE_TIMEOUT)`,
      );
    await withDeadline(() => this.#open(request, response, last > 0), handshakeTimeout, late);
  }

  putOff(request: IncomingMessage, response: ServerResponse, reason: string, seconds: number): void {
    shareWithOrigin(request, response, () =>
      answerWithRetry(response, reason, seconds, lastEventId(request)),
    );
  }

  async #open(request: IncomingMessage, response: ServerResponse, hasLast: boolean): Promise<void> {
    const { handshakes, connections } = this.parts;
    const isWaiting = (): boolean => !response.headersSent && !request.socket.destroyed;
    const account = handshakes.openAccount(request);
    response.on('close', handshakes.closeAccount.bind(handshakes, account));
    const client = await handshakes.admit(handshakes.identify(request), account, undefined, isWaiting);
    if (!isWaiting()) return;
    if (client.outcome === 'denied') throw denied(client.jwt && `${client.jwt.code}: ${client.jwt.detail}`);
    if (client.outcome === 'unavailable') {
      const { advice, retryAfter } = client;
      throw retryAfter ? new RateLimitedError(advice, retryAfter) : new UnavailableError(advice);
    }
    if (client.setCookie) response.setHeader('Set-Cookie', client.setCookie);

    const wire = new SseWire(response);
    await new Promise<void>((resolve, reject) => {
      wire.onEarlyClose = (reason) => reject(errorOfClose(reason));
      const connection = connections.open(wire, client);
      // Bound, so that the listener keeps neither the handshake nor the bootstrap reply alive.
      response.on('close', connection.close.bind(connection, 'client-left'));
      if (hasLast) prepareForLast(connection);
      const query = (): StreamQuery => readQuery(request, this.options);
      const answer = (): void => {
        if (!isWaiting()) return resolve();
        const failure = startStream(connection, wire, query());
        if (!failure) return resolve();
        reject(errorOf(failure));
        connection.close('refused');
      };
      connection.receive(0, answer, () => query().rooms.map(parseRoom));
    });
  }
}
