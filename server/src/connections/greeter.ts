import type { IncomingMessage } from 'node:http';
import type { Admitted } from '../upstream/bootstrap.ts';
import { collectCredentials, type Credentials } from '../upstream/credentials.ts';
import type { Hub } from './hub.ts';

export interface Welcome extends Admitted {
  readonly address: string;
  readonly credentials: Credentials;
}

/** `advice` is safe to show to the client: what went wrong with the API is only logged. */
export type Greeting = Welcome | { outcome: 'denied' } | { outcome: 'unavailable'; advice: string };

/** Gives the reason why this user may not connect now, if there is one. Never rejects. */
export type UserCheck = (userId: string) => Promise<string | undefined>;

/** Decides whether a new client gets in, on either protocol. */
export class Greeter {
  isDraining = false;
  userCheck: UserCheck | undefined;

  constructor(
    private readonly hub: Hub,
    private readonly addressOf: (request: IncomingMessage) => string,
  ) {}

  /** Why no handshake is even begun now, if none is. */
  get overload(): string | undefined {
    const { isFull } = this.hub.admission;
    return (
      this.#noRoom() ??
      (isFull ? 'too many clients wait for the API (ROOMCAST_MAX_BOOTSTRAP_QUEUE)' : undefined)
    );
  }

  /** Open the connection in the same turn of the event loop in which this resolves. */
  async greet(request: IncomingMessage, token: unknown, isWaiting: () => boolean): Promise<Greeting> {
    const { admission, settings } = this.hub;
    const early = this.overload ?? this.#unreadiness();
    if (early !== undefined) return { outcome: 'unavailable', advice: early };
    const address = this.addressOf(request);
    const credentials = collectCredentials(request, { address, token }, settings);
    const { userCheck } = this;
    let refusal: string | undefined;
    const vet = userCheck && (async (userId: string) => void (refusal = await userCheck(userId)));
    const verdict = await admission.ask(credentials, isWaiting, vet);
    if (verdict.outcome === 'denied') return { outcome: 'denied' };
    const late = this.#noRoom() ?? this.#unreadiness() ?? refusal;
    if (verdict.outcome !== 'admitted' || !credentials || late !== undefined) {
      return { outcome: 'unavailable', advice: late ?? 'the API did not answer' };
    }
    return { ...verdict, address, credentials };
  }

  #noRoom(): string | undefined {
    if (this.isDraining) return 'this node is shutting down';
    const { maxConnections } = this.hub.settings;
    if (this.hub.connections.size < maxConnections) return undefined;
    return `this node has its ${maxConnections} connections (ROOMCAST_MAX_CONNECTIONS)`;
  }

  #unreadiness(): string | undefined {
    return this.hub.timeline.isCaughtUp ? undefined : 'this node has not caught up with the log';
  }
}
