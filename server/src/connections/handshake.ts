import { EventEmitter } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { CLIENT_ID_RULE, isClientId } from '@roomcast/shared';
import type { JwtRefusal } from '@roomcast/shared';
import type { Admitter, BootstrapQueue, Caller } from '../access/bootstrap-queue.ts';
import { denial, NO_MEMORY } from '../access/bootstrap.ts';
import type { Addresses } from '../access/client-address.ts';
import {
  collectCredentials,
  jwtOfRequest,
  queryParameter,
  withToken,
  type CredentialOptions,
  type Credentials,
} from '../access/credentials.ts';
import { Denials } from '../access/denials.ts';
import { MAX_CALLS, type Revocations } from '../access/revocations.ts';
import type { Timeline } from '../delivery/timeline.ts';
import { throttledWarn, tracer, type Logger, type Trace, type Warn } from '../platform/logger.ts';
import { Account, type ClientMemory } from '../platform/memory-budget.ts';
import type { AdmittedClient } from './connection.ts';
import type { Connections } from './connections.ts';
import type { UserLimit } from './user-limit.ts';

interface HandshakeParts {
  readonly options: CredentialOptions & { readonly maxConnections: number; readonly connectLimit: number };
  readonly connections: Connections;
  readonly bootstrap: BootstrapQueue;
  readonly admitter: Admitter;
  readonly revocations: Revocations;
  readonly timeline: Pick<Timeline, 'isCaughtUp'>;
  readonly addresses: Pick<Addresses, 'of' | 'isProxied'>;
  readonly memory: ClientMemory;
  readonly userLimit: UserLimit | undefined;
  /** Counts a user's new connection, and gives a refusal past the limit. Undefined if there is none. */
  readonly countUser:
    ((userId: string) => Promise<{ advice: string; retryAfter: number } | undefined>) | undefined;
  readonly logger: Logger;
}

/** What a client's request tells of it, apart from any token that it gave in another way. */
export interface Visitor {
  readonly address: string;
  /** Undefined if no header can hold one of them. */
  readonly credentials: Credentials | undefined;
  readonly jwt?: string | undefined;
  readonly baseBytes: number;
  /** Whether its request has counted against the connect limit for this handshake. */
  readonly isCounted: boolean;
  readonly clientId?: string | undefined;
}

/** `advice` and `jwt` are safe to show to the client: what went wrong with the API is only logged. `retryAfter` is in seconds. */
type HandshakeResult =
  | (AdmittedClient & { readonly setCookie: string[] | undefined })
  | { outcome: 'denied'; jwt?: JwtRefusal | undefined }
  | { outcome: 'unavailable'; advice: string; retryAfter?: number; jwt?: JwtRefusal };

/** The heap of an idle Socket.IO connection, rounded up. One on `/ws/` takes less. */
const CONNECTION_BYTES = 16 * 1024;
/** New connections stop here, so that those that are in can still subscribe and be refreshed. */
const ADMITTING_SHARE = 0.9;

/** A credential is a slice that keeps its whole header alive, or a copy of it. */
function baseBytes({ rawHeaders, url = '' }: IncomingMessage): number {
  return CONNECTION_BYTES + 2 * rawHeaders.reduce((sum, text) => sum + text.length, url.length);
}

const UNUSABLE = denial('the token, or a mapped value, has a character that no header can hold');

interface HandshakeEvents {
  /** A handshake is to leave the connect limit's count. */
  uncounted: [address: string];
  /** A client was not let in, although its user is known. */
  failed: [connection: string, userId: string, cause: string];
}

/** Decides whether a new client gets in, on any protocol. */
export class Handshakes extends EventEmitter<HandshakeEvents> {
  #isDraining = false;
  readonly #trace: Trace | undefined;
  readonly #warn: Warn;
  readonly #denials: Denials;
  /** With their addresses. They count until their sockets close, so that the limit still bounds those. */
  readonly #toUncount = new WeakMap<Account, string>();

  constructor(private readonly parts: HandshakeParts) {
    super();
    this.#warn = throttledWarn(parts.logger);
    this.#denials = new Denials(parts.options.connectLimit);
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

  /** Why this node takes no client now, where another node might. */
  get refusal(): string | undefined {
    return this.overload ?? this.#unreadiness();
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

  closeAccount(account: Account): void {
    account.close();
    const address = this.#toUncount.get(account);
    if (address !== undefined) this.emit('uncounted', address);
  }

  identify(request: IncomingMessage): Visitor {
    const { options, addresses } = this.parts;
    const [address, isProxied] = [addresses.of(request), addresses.isProxied(request)];
    const credentials = collectCredentials(request, { address, isProxied }, options);
    // Unlike in a token, a "+" is a space here, as URLSearchParams writes it.
    const clientId = this.readClientId(
      queryParameter(request.url?.replaceAll('+', ' '), 'client_id'),
      address,
    );
    return {
      address,
      credentials,
      jwt: jwtOfRequest(request),
      baseBytes: baseBytes(request),
      isCounted: true,
      clientId,
    };
  }

  /** A wrong one is ignored, since an app may have had another use for that name before Roomcast had one. */
  readClientId(value: unknown, address: string): string | undefined {
    if (value == null || value === '') return undefined;
    if (isClientId(value)) return value;
    this.#warn({ address }, `ignored a client_id: it ${CLIENT_ID_RULE}`);
    return undefined;
  }

  async admit(
    visitor: Visitor,
    account: Account,
    token: unknown,
    isWaiting: () => boolean,
  ): Promise<HandshakeResult> {
    const { connections, bootstrap, admitter, revocations, memory, userLimit, countUser, options } =
      this.parts;
    const { address, jwt, baseBytes: base, isCounted } = visitor;
    const id = connections.nextId();
    this.#trace?.({ connection: id, address }, 'a handshake began');
    const early = this.overload ?? this.#unreadiness();
    if (early !== undefined) return this.#putOff(id, early);
    const credentials = visitor.credentials && withToken(visitor.credentials, token, options.tokenScheme);
    if (!credentials) {
      bootstrap.record(id, address, UNUSABLE);
      return { outcome: 'denied' };
    }
    // Only a gateway that takes signed grants judges a client by its token.
    const identity = jwt === undefined || admitter === bootstrap ? credentials : { ...credentials, jwt };
    const retryAfter = isCounted ? this.#denials.heldBackFor(address, identity) : 0;
    if (retryAfter > 0) {
      this.#toUncount.set(account, address);
      const advice = `too many denied connections from one address: the limit is ${options.connectLimit} in a minute (ROOMCAST_CONNECT_LIMIT)`;
      this.#warn({ address }, advice);
      return { outcome: 'unavailable', advice, retryAfter };
    }
    const waitingBytes = base + 2 * ((credentials.authorization?.length ?? 0) + (jwt?.length ?? 0));
    let cookies: Map<string, string> | undefined;
    const caller: Caller = {
      id,
      credentials,
      jwt,
      account,
      onCookies: (lines) => (cookies = new Map([...(cookies ?? []), ...lines])),
    };
    for (let calls = 1; ; calls++) {
      account.set(waitingBytes);
      if (!account.fits(0)) return this.#putOff(id, memory.refuse('another connection'));
      const verdict = await admitter.ask(caller, isWaiting);
      if (verdict.outcome !== 'admitted') account.set(waitingBytes);
      if (verdict.outcome === 'denied') {
        if (isCounted && this.#denials.note(address, identity)) this.#toUncount.set(account, address);
        if (verdict.userId !== undefined) this.emit('failed', id, verdict.userId, verdict.jwtRefusal!.detail);
        return { outcome: 'denied', jwt: verdict.jwtRefusal };
      }
      if (verdict === NO_MEMORY) return this.#putOff(id, NO_MEMORY.reason);
      if (verdict.outcome === 'unavailable' && verdict.jwtRefusal)
        return { outcome: 'unavailable', advice: verdict.reason, jwt: verdict.jwtRefusal };
      if (verdict.outcome !== 'admitted') return this.#putOff(id, this.#noRoom() ?? 'the API did not answer');
      const { askedAt, userId } = verdict;
      if (countUser && calls === 1 && userId !== undefined) {
        const tooMany = await countUser(userId);
        if (tooMany) {
          account.set(waitingBytes);
          this.emit('failed', id, userId, tooMany.advice);
          return { outcome: 'unavailable', ...tooMany };
        }
      }
      const refusal = userLimit && userId !== undefined ? await userLimit.check(userId) : undefined;
      if (calls < MAX_CALLS && revocations.validThrough(askedAt, userId) !== Infinity) continue;
      const late = this.#noRoom() ?? this.#unreadiness() ?? refusal;
      if (late !== undefined && userId !== undefined) this.emit('failed', id, userId, late);
      if (late !== undefined) return this.#putOff(id, late);
      const setCookie = cookies && [...cookies.values()];
      const bytes = base + (cookies ? 2 * (caller.credentials.cookie?.length ?? 0) : 0);
      return {
        ...verdict,
        id,
        clientId: visitor.clientId,
        address,
        credentials: caller.credentials,
        account,
        baseBytes: bytes,
        setCookie,
      };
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
