// Java's HttpClient and curl offer an upgrade to HTTP/2 with ordinary requests. Node hands every offer to the
// "upgrade" listeners once there is one, so each server that the gateway listens on must sort them itself.
import { createServer, IncomingMessage, type Server } from 'node:http';
import type { Duplex } from 'node:stream';

export function asksForWebSocket({ method, headers }: IncomingMessage): boolean {
  return method === 'GET' && headers.upgrade?.toLowerCase() === 'websocket';
}

/** For a server of the gateway's own. On any version of Node, it serves every other offer as a plain request. */
export class WebSocketOnlyMessage extends IncomingMessage {
  declare private offersUpgrade: boolean;

  get upgrade(): boolean {
    return this.offersUpgrade && (this.method === 'CONNECT' || asksForWebSocket(this));
  }

  set upgrade(isOffered: boolean) {
    this.offersUpgrade = isOffered;
  }
}

/** A request's line and headers, as they came. */
export function requestHead({ method, url, httpVersion, rawHeaders }: IncomingMessage): Buffer {
  const fields = rawHeaders.map((part, index) => part + (index % 2 === 0 ? ': ' : '\r\n')).join('');
  return Buffer.from(`${method} ${url} HTTP/${httpVersion}\r\n${fields}\r\n`, 'latin1');
}

/** Two gateways on one server add their listener twice. */
const declined = new WeakSet<Duplex>();

/** Reads an offer that Node has handed over once more, as a plain request of that server. Its connection then ends. */
export function serveAsRequest(server: Server, request: IncomingMessage, socket: Duplex, head: Buffer): void {
  if (declined.has(socket)) return;
  declined.add(socket);
  const text = requestHead(request);
  const { maxHeaderSize } = server as { maxHeaderSize?: number };
  const parser = createServer({ maxHeaderSize }, (again, response) => {
    response.shouldKeepAlive = false;
    server.emit('request', again, response);
  });
  parser.timeout = server.timeout || server.requestTimeout;
  socket.unshift(Buffer.concat([text, head]));
  parser.emit('connection', socket);
}

function hostTakesUpgrades(server: Server): boolean {
  return server.listeners('upgrade').some((listener) => listener !== declineUpgrade);
}

function declineUpgrade(this: Server, request: IncomingMessage, socket: Duplex, head: Buffer): void {
  if (!hostTakesUpgrades(this)) serveAsRequest(this, request, socket, head);
}

type Decision = (request: IncomingMessage) => boolean;

/**
 * Has another program's server hand over the gateway's WebSockets, and treat its own offers as it did before.
 * Newer versions of Node can be told beforehand, and must be: they keep the body of an offer from `serveAsRequest`.
 * Gives the function that undoes it.
 */
export function shareUpgrades(
  server: Server & { shouldUpgradeCallback?: Decision },
  owns: Decision,
): () => void {
  const hostDecides = server.shouldUpgradeCallback;
  let isShared = true;
  if (hostDecides) {
    server.shouldUpgradeCallback = (request) => {
      if (!isShared) return hostDecides.call(server, request);
      if (owns(request)) return asksForWebSocket(request);
      // A WebSocket may be another gateway's.
      return (hostTakesUpgrades(server) || asksForWebSocket(request)) && hostDecides.call(server, request);
    };
  }
  server.on('upgrade', declineUpgrade);
  return () => {
    isShared = false;
    server.off('upgrade', declineUpgrade);
  };
}
