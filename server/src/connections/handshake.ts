import type { IncomingMessage } from 'node:http';
import type { BootstrapQueue } from '../access/bootstrap-queue.ts';
import { denial, NO_MEMORY } from '../access/bootstrap.ts';
import { collectCredentials, type CredentialOptions } from '../access/credentials.ts';
import { MAX_CALLS, type Revocations } from '../access/revocations.ts';
import type { Timeline } from '../delivery/timeline.ts';
import { tracer, type Logger, type Trace } from '../platform/logger.ts';
import { Account, type ClientMemory } from '../platform/memory-budget.ts';
import type { AdmittedClient } from './connection.ts';
import type { Connections } from './connections.ts';
import type { UserLimit } from './user-limit.ts';

interface HandshakeParts {
  readonly options: CredentialOptions & { readonly maxConnections: number };
  readonly connections: Connections;
  readonly bootstrap: BootstrapQueue;
  readonly revocations: Revocations;
  readonly timeline: Pick<Timeline, 'isCaughtUp'>;
  readonly addressOf: (request: IncomingMessage) => string;
  readonly memory: ClientMemory;
  readonly userLimit: UserLimit | undefined;
  readonly logger: Logger;
}

/** `advice` is safe to show to the client: what went wrong with the API is only logged. */
type HandshakeResult = AdmittedClient | { outcome: 'denied' } | { outcome: 'unavailable'; advice: string };

/** The heap of an idle Socket.IO connection, rounded up. One on `/ws/` takes less. */
const CONNECTION_BYTES = 16 * 1024;
/** New connections stop here, so that those that are in can still subscribe and be refreshed. */
const ADMITTING_SHARE = 0.9;

/** A credential is a slice that keeps its whole header alive, or a copy of it. */
function baseBytes({ rawHeaders, url = '' }: IncomingMessage): number {
  return CONNECTION_BYTES + 2 * rawHeaders.reduce((sum, text) => sum + text.length, url.length);
}

const UNUSABLE = denial('the token, or a mapped value, has a character that no header can hold');

/** Decides whether a new client gets in, on any protocol. */
export class Handshakes {
  #isDraining = false;
  readonly #trace: Trace | undefined;

  constructor(private readonly parts: HandshakeParts) {
    this.#trace = tracer(parts.logger);
  }

  get isDraining(): boolean {
    return this.#isDraining;
  }

  /** Why no handshake is even begun now, if none is. */
  get overload(): string | undefined {
    const { bootstrap, memory } = this.parts;
    const { used, limit } = memory.connections;
    const { isFull } = bootstrap;
    return (
      this.#noRoom() ??
      (used > limit * ADMITTING_SHARE ? memory.refuse('another connection') : undefined) ??
      (isFull ? 'too many clients wait for the API (ROOMCAST_MAX_BOOTSTRAP_QUEUE)' : undefined)
    );
  }

  /** Lets nobody in from now on. */
  drain(): void {
    this.#isDraining = true;
  }

  /** Charges for a socket from its first request on. Close the account when the socket closes. */
  openAccount(request: IncomingMessage): Account {
    const account = new Account(this.parts.memory.connections);
    account.set(baseBytes(request));
    return account;
  }

  async admit(
    request: IncomingMessage,
    account: Account,
    token: unknown,
    isWaiting: () => boolean,
  ): Promise<HandshakeResult> {
    const { connections, bootstrap, revocations, memory, userLimit, options, addressOf } = this.parts;
    const [id, address] = [connections.nextId(), addressOf(request)];
    this.#trace?.({ connection: id, address }, 'a handshake began');
    const early = this.overload ?? this.#unreadiness();
    if (early !== undefined) return this.#putOff(id, early);
    const credentials = collectCredentials(request, { address, token }, options);
    if (!credentials) {
      bootstrap.record(id, address, UNUSABLE);
      return { outcome: 'denied' };
    }
    const base = baseBytes(request);
    const waitingBytes = base + 2 * (credentials.authorization?.length ?? 0);
    for (let calls = 1; ; calls++) {
      account.set(waitingBytes);
      if (!account.fits(0)) return this.#putOff(id, memory.refuse('another connection'));
      const verdict = await bootstrap.ask({ id, credentials, account }, isWaiting);
      if (verdict.outcome !== 'admitted') account.set(waitingBytes);
      if (verdict.outcome === 'denied') return { outcome: 'denied' };
      if (verdict === NO_MEMORY) return this.#putOff(id, NO_MEMORY.reason);
      if (verdict.outcome !== 'admitted') return this.#putOff(id, this.#noRoom() ?? 'the API did not answer');
      const { askedAt, userId } = verdict;
      const refusal = userLimit && userId !== undefined ? await userLimit.check(userId) : undefined;
      if (calls < MAX_CALLS && revocations.validThrough(askedAt, userId) !== Infinity) continue;
      const late = this.#noRoom() ?? this.#unreadiness() ?? refusal;
      if (late !== undefined) return this.#putOff(id, late);
      return { ...verdict, id, address, credentials, account, baseBytes: base };
    }
  }

  #putOff(connection: string, advice: string): HandshakeResult {
    this.#trace?.({ connection, advice }, 'told the client to try again');
    return { outcome: 'unavailable', advice };
  }

  #noRoom(): string | undefined {
    if (this.#isDraining) return 'this node is shutting down';
    const { maxConnections } = this.parts.options;
    if (this.parts.connections.size < maxConnections) return undefined;
    return `this node has its ${maxConnections} connections (ROOMCAST_MAX_CONNECTIONS)`;
  }

  #unreadiness(): string | undefined {
    return this.parts.timeline.isCaughtUp ? undefined : 'this node has not caught up with the log';
  }
}
