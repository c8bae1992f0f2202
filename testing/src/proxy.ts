import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { listen, LOOPBACK } from './ports.ts';

export interface TcpProxy {
  port: number;
  /** Drops every open link. New ones are still accepted. */
  cut(): void;
  /** Passes nothing on, in either direction, on open and new links: neither bytes nor a close. */
  stall(): void;
  /** Loses whatever the target sends on the open links. The target still hears everything. */
  loseReplies(): void;
  /** Ends a stall. Nothing sent meanwhile is lost. */
  resume(): void;
  /** While on, resets each new link. Open ones are left alone. */
  refuse(on?: boolean): void;
  stop(): Promise<void>;
}

/** Starts a TCP proxy to a loopback port, for breaking the link to it. A function picks each link's port. */
export async function startProxy(targetPort: number | (() => number)): Promise<TcpProxy> {
  const sockets = new Set<Socket>();
  const targets = new WeakSet<Socket>();
  const heldCloses: (() => void)[] = [];
  let stalled = false;
  let refusing = false;

  function unlessStalled(close: () => void): void {
    if (stalled) heldCloses.push(close);
    else close();
  }

  function forward(from: Socket, to: Socket): void {
    sockets.add(from);
    from.on('data', (chunk) => {
      if (!to.write(chunk)) from.pause();
    });
    to.on('drain', () => stalled || from.resume());
    from.on('end', () => unlessStalled(() => to.end()));
    from.on('error', () => unlessStalled(() => to.destroy()));
    from.on('close', () => sockets.delete(from));
    if (stalled) from.pause();
  }

  const options = { noDelay: true, allowHalfOpen: true };
  const server = createServer(options, (client) => {
    if (refusing) return void client.resetAndDestroy();
    const port = typeof targetPort === 'number' ? targetPort : targetPort();
    const target = connect({ ...options, host: LOOPBACK, port });
    targets.add(target);
    forward(client, target);
    forward(target, client);
  });
  const cut = (): void => sockets.forEach((socket) => socket.destroy());

  return {
    port: await listen(server),
    cut,
    stall() {
      stalled = true;
      for (const socket of sockets) socket.pause();
    },
    loseReplies() {
      for (const socket of sockets) if (targets.has(socket)) socket.removeAllListeners('data');
    },
    resume() {
      stalled = false;
      for (const socket of sockets) socket.resume();
      for (const close of heldCloses.splice(0)) close();
    },
    refuse(on = true) {
      refusing = on;
    },
    async stop() {
      cut();
      await once(server.close(), 'close');
    },
  };
}
