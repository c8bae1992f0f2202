import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type AddressInfo, type Server } from 'node:net';

export const LOOPBACK = '127.0.0.1';

// Below the kernel's own range, so that no outgoing connection takes the port while its service restarts.
const FIRST_PORT = 10_000;
const LAST_PORT = 32_000;
const ATTEMPTS = 100;
const handedOut = new Set<number>();

/** Starts the server on loopback and returns its port. */
export async function listen(server: Server, port = 0): Promise<number> {
  await once(server.listen(port, LOOPBACK), 'listening');
  return (server.address() as AddressInfo).port;
}

/** A loopback port that is free now and that this process has not been given before. */
export async function freePort(): Promise<number> {
  let cause: unknown;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const port = randomInt(FIRST_PORT, LAST_PORT);
    if (handedOut.has(port)) continue;
    handedOut.add(port);
    const probe = createServer();
    try {
      await listen(probe, port);
      await once(probe.close(), 'close');
      return port;
    } catch (error) {
      cause = error;
    }
  }
  throw new Error(`Found no free port between ${FIRST_PORT} and ${LAST_PORT}`, { cause });
}
