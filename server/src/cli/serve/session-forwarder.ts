import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { Agent, createServer, request as send, type IncomingMessage, type ServerResponse } from 'node:http';
import { connect, type Socket } from 'node:net';
import { pipeline, type Duplex } from 'node:stream';
import type { RequestRouter, SessionForwarding } from '../../http/request-router.ts';
import { isNamedPipe } from '../../http/unix-socket.ts';
import { requestHead, WebSocketOnlyMessage } from '../../http/upgrade-offers.ts';
import { socketPath, stopReading, type Handover, type WorkerAssignment } from './worker-messages.ts';

/** What Engine.IO answers for a session that it doesn't have, upon which the stock client starts a new one. */
const UNKNOWN_SESSION = '{"code":1,"message":"Session ID unknown"}';

/** The worker that passes a request on has applied the limit. */
const ANY_HEADER_SIZE = 2 ** 30;

/**
 * Gets each request of a long-polling session to the worker that has the session, whose slot starts its id.
 * No rule for whole connections could do that: a proxy sends many clients' requests over one.
 * A session's handshake is never passed on, so the worker that admits a client has seen its address.
 */
export class SessionForwarder implements SessionForwarding {
  readonly #agent = new Agent({ keepAlive: true });
  readonly #server = createServer({
    IncomingMessage: WebSocketOnlyMessage,
    keepAliveTimeout: 0,
    maxHeaderSize: ANY_HEADER_SIZE,
  });
  readonly sessionPrefix: string;

  constructor(private readonly assignment: WorkerAssignment) {
    this.sessionPrefix = `${assignment.slot}-`;
  }

  /** Takes what the other workers pass on. */
  async listen(router: RequestRouter): Promise<void> {
    this.#server.on('request', router.onRequest).on('upgrade', router.onUpgrade);
    process.on('message', (message: Handover, socket) => {
      if (message.kind !== 'handover' || !socket) return;
      (socket as Socket).unshift(Buffer.from(message.read, 'latin1'));
      this.#server.emit('connection', socket);
    });
    const path = socketPath(this.assignment.folder, this.assignment.slot);
    if (!isNamedPipe(path)) rmSync(path, { force: true });
    await once(this.#server.listen({ path, exclusive: true }), 'listening');
  }

  takeRequest(session: string, request: IncomingMessage, response: ServerResponse): boolean {
    const slot = this.#otherOwner(session);
    if (slot === undefined) return false;
    const { method, url: path } = request;
    // After a client's "close" the owner could hang up before this request has ended, which would fail it.
    const headers = { ...request.headers, connection: 'keep-alive' };
    const owner = { socketPath: socketPath(this.assignment.folder, slot), agent: this.#agent };
    const onward = send({ ...owner, method, path, headers }, (answer) => {
      // How long a connection stays open is between its own two ends.
      delete answer.headers.connection;
      pipeline(answer, response.writeHead(answer.statusCode ?? 500, answer.headers), () => {});
    });
    onward.on('error', () => {
      if (response.headersSent) response.destroy();
      else response.writeHead(400, { 'Content-Type': 'application/json' }).end(UNKNOWN_SESSION);
    });
    // Engine.IO learns that a client has left from the end of its poll.
    response.on('close', () => response.writableFinished || onward.destroy());
    request.pipe(onward);
    return true;
  }

  /** The owner gets the socket itself, and this worker is out of the way. Only TLS can't move between processes. */
  takeUpgrade(session: string, request: IncomingMessage, socket: Duplex, head: Buffer): boolean {
    const slot = this.#otherOwner(session);
    if (slot === undefined) return false;
    const read = Buffer.concat([requestHead(request), head]).toString('latin1');
    if ('encrypted' in socket) {
      const onward = connect(socketPath(this.assignment.folder, slot));
      onward.write(read, 'latin1');
      pipeline(socket, onward, socket, () => {});
    } else {
      const handover: Handover = { kind: 'handover', slot, read };
      // Node would keep a sent socket on its server's books, and that server's close would wait for it forever.
      Object.assign(socket, { server: null });
      stopReading(socket as Socket);
      process.send?.(handover, socket as Socket, {}, () => socket.destroy());
    }
    return true;
  }

  #otherOwner(session: string): number | undefined {
    const slot = parseInt(session);
    return slot >= 1 && slot <= this.assignment.workers && slot !== this.assignment.slot ? slot : undefined;
  }
}
