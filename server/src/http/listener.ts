import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { SettingsError, type Settings } from '../settings/index.ts';
import type { FrontDoor } from './front-door.ts';

/** Room for a storm of reconnects; the kernel lowers it to its own limit. */
const BACKLOG = 8192;
/** Longer than the 60 s of common proxies, which would otherwise reuse a connection as it closes. */
const KEEP_ALIVE_MS = 65_000;
const GOODBYE_MS = 1000;

const LISTEN_ADVICE: Record<string, string> = {
  EADDRINUSE: 'another program uses that port; stop it or change ROOMCAST_PORT',
  EACCES: 'this user may not use that port; set ROOMCAST_PORT above 1023',
  EADDRNOTAVAIL: 'this machine has no such address; change ROOMCAST_HOST',
  ENOTFOUND: 'no such host is known; change ROOMCAST_HOST',
};

/** The node's own port. */
export class Listener {
  readonly #server: Server;
  readonly #sockets = new Set<Socket>();

  constructor(
    frontDoor: FrontDoor,
    private readonly settings: Pick<Settings, 'host' | 'port'>,
  ) {
    const sockets = this.#sockets;
    function forget(this: Socket): void {
      sockets.delete(this);
    }
    this.#server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, frontDoor.onRequest);
    this.#server.on('upgrade', frontDoor.onUpgrade);
    this.#server.on('connection', (socket) => sockets.add(socket.on('close', forget)));
  }

  /** Resolves to the URL. */
  async listen(): Promise<string> {
    const { host, port } = this.settings;
    try {
      await once(this.#server.listen({ host, port, backlog: BACKLOG }), 'listening');
    } catch (error) {
      const { code = '', message } = error as NodeJS.ErrnoException;
      throw new SettingsError([`can't listen on ${host}:${port}: ${LISTEN_ADVICE[code] ?? message}`]);
    }
    const bound = this.#server.address() as AddressInfo;
    return `http://${host.includes(':') ? `[${host}]` : host}:${bound.port}`;
  }

  /** Gives answers and goodbyes that are under way a moment, then cuts what is left. */
  async close(): Promise<void> {
    if (!this.#server.listening) return;
    const timer = setTimeout(() => this.#sockets.forEach((socket) => socket.destroy()), GOODBYE_MS);
    await once(this.#server.close(), 'close');
    clearTimeout(timer);
  }
}
