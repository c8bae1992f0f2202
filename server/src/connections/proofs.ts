// A connection is ordered, so the answer to a ping that follows a publish proves that the client has read it.
import type { Subscription } from '../delivery/subscriber.ts';
import type { Connection } from './connection.ts';
import type { Connections } from './connections.ts';

type Queued = readonly [subscription: Subscription, offset: number, onProved?: () => void];

/** Keeps a client's pongs far below the bound on its control frames. */
const PING_GAP_MS = 25;
/** A client that answers no ping gets no proof for further ones. */
const MAX_UNPROVED = 10_000;

/** One connection's publishes that await a proof. One ping is under way at a time, and serves all that preceded it. */
class Prover {
  #unproved = 0;
  #written: Queued[] = [];
  #isPinging = false;

  constructor(
    private readonly connection: Connection,
    private readonly events: Pick<Connections, 'emit'>,
  ) {}

  add(queued: Queued): void {
    if (this.#unproved >= MAX_UNPROVED) return;
    this.#unproved++;
    this.connection.subscriber.sendQueue.afterWrite(() => {
      this.#written.push(queued);
      if (this.#isPinging) return;
      this.#isPinging = true;
      // After the rest of this write's callbacks.
      queueMicrotask(() => this.#ping());
    });
  }

  #ping(): void {
    const { connection } = this;
    const written = this.#written.splice(0);
    this.#isPinging = written.length > 0 && connection.state !== 'closed';
    if (!this.#isPinging) return;
    connection.wire.ping?.(() => {
      this.#unproved -= written.length;
      for (const [subscription, offset, onProved] of written) {
        onProved?.();
        this.events.emit('proved', connection, subscription, offset);
      }
      setTimeout(() => this.#ping(), PING_GAP_MS).unref();
    });
  }
}

/** Only for connections that have been asked for a proof. */
const provers = new WeakMap<Connection, Prover>();

/** Call it as the publish is queued. `proved` follows if the client shows that it has read it. */
export function requestProof(
  events: Pick<Connections, 'emit'>,
  connection: Connection,
  ...queued: Queued
): void {
  if (!connection.wire.ping) return;
  let prover = provers.get(connection);
  if (!prover) provers.set(connection, (prover = new Prover(connection, events)));
  prover.add(queued);
}
