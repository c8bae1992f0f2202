import { setTimeout as sleep } from 'node:timers/promises';
import { JWT_REFUSAL_CODES, type JwtRefusal } from '@roomcast/shared';
import type { Clock } from '../platform/cluster/clock.ts';
import { throttledWarn, tracer, type Logger, type Trace, type Warn } from '../platform/logger.ts';
import type { ClientMemory } from '../platform/memory-budget.ts';
import { RecentProblem } from '../platform/recent-problem.ts';
import type { Admission, Admitter, Caller } from './bootstrap-queue.ts';
import { denial, NO_MEMORY, noAnswer, type NotAdmitted } from './bootstrap.ts';
import type { KeySet } from './key-set.ts';
import type { Revocations } from './revocations.ts';
import type { TokenRevocations } from './token-revocations.ts';
import type { TokenVerifier, VerifiedToken, VerifierOptions } from './token-verifier.ts';

interface SignedGrantsParts {
  readonly options: VerifierOptions;
  /** Undefined if there is no API to ask. */
  readonly fallback: Admitter | undefined;
  readonly revocations: Revocations;
  readonly tokenRevocations: TokenRevocations;
  readonly memory: ClientMemory;
  readonly clock: Clock;
  readonly logger: Logger;
}

const MISSING: JwtRefusal = {
  code: 'jwt-missing',
  detail: 'this gateway has no API to ask, so give a signed token as auth.jwt or ?jwt=',
};
/** These happen to users of a setup that is right. */
const ORDINARY = new Set<JwtRefusal['code']>(['jwt-missing', 'jwt-expired', 'jwt-revoked', 'jwt-too-old']);
const REFUSAL_SHOWN_MS = 60_000;

/** Admits a client by its token, and asks the API about one whose token is not taken. */
export class SignedGrants implements Admitter {
  readonly outcomes = Object.fromEntries(['taken', ...JWT_REFUSAL_CODES].map((name) => [name, 0]));
  /** A genuine token that was refused for its claims, which only the signer can cause. */
  readonly faultyToken = new RecentProblem(REFUSAL_SHOWN_MS);
  /** One that anybody could have sent. */
  readonly doubtfulToken = new RecentProblem(REFUSAL_SHOWN_MS);
  keySet: KeySet | undefined;
  #hasOpened = false;
  readonly #verifier: Promise<TokenVerifier>;
  readonly #warn: Warn;
  readonly #trace: Trace | undefined;

  constructor(private readonly parts: SignedGrantsParts) {
    this.#warn = throttledWarn(parts.logger);
    this.#trace = tracer(parts.logger);
    this.#verifier = import('./token-verifier.ts').then(({ TokenVerifier }) => {
      const verifier = new TokenVerifier(parts.options);
      this.keySet = verifier.keySet;
      void this.keySet?.load();
      return verifier;
    });
  }

  /** A node that starts without the log's past is not ready while it would refuse even a new token. */
  get unreadiness(): string | undefined {
    this.#hasOpened ||= this.#waitAfter(this.parts.tokenRevocations.since) === 0;
    return this.#hasOpened ? undefined : 'waiting until new tokens can be told from revoked ones';
  }

  /** Waits that time out, if it is known yet. */
  async opening(): Promise<void> {
    await this.#verifier;
    const wait = this.#waitAfter(this.parts.tokenRevocations.since);
    if (wait > 0 && wait < Infinity) await sleep(wait + 1);
  }

  async ask(caller: Caller, begin: () => boolean): Promise<Admission | NotAdmitted> {
    const { fallback, clock } = this.parts;
    const { jwt } = caller;
    if (jwt === undefined && fallback) return fallback.ask(caller, begin);
    begin();
    const token = jwt === undefined ? MISSING : await (await this.#verifier).verify(jwt, () => clock.now());
    if ('code' in token) return this.#refuse(caller, begin, token);
    // No await from here on: the admission holds for the log as it is at this check.
    const revoked = this.#revocationOf(token);
    return revoked ? this.#refuse(caller, begin, revoked, token.userId) : this.#admit(caller, jwt!, token);
  }

  async close(): Promise<void> {
    await (await this.#verifier).keySet?.close();
  }

  /** How long until a new token, whose `iat` is in whole seconds, is certainly later than this time. */
  #waitAfter(time: number): number {
    const { options, clock } = this.parts;
    return Math.max(0, (Math.floor((time + options.jwtClockTolerance) / 1000) + 1) * 1000 - clock.now());
  }

  #revocationOf({ userId, issuedAt }: VerifiedToken): JwtRefusal | undefined {
    const { tokenRevocations, options } = this.parts;
    const [command, { since }] = [tokenRevocations.latestOf(userId), tokenRevocations];
    const earliest = issuedAt - options.jwtClockTolerance;
    if (earliest > command && earliest > since) return undefined;
    const wait = this.#waitAfter(Math.max(command, since));
    const [code, event] =
      earliest <= command
        ? (['jwt-revoked', 'a refresh or disconnect of its user'] as const)
        : (['jwt-too-old', 'the time from which this node knows of revocations'] as const);
    return {
      code,
      detail: `the token was issued before ${event}, or within ROOMCAST_JWT_CLOCK_TOLERANCE after; get a new one`,
      ...(wait > 0 && wait < Infinity && { retry_after_ms: Math.ceil(wait) }),
    };
  }

  #admit({ id, account }: Caller, jwt: string, token: VerifiedToken): Admission | NotAdmitted {
    const { revocations, memory, clock } = this.parts;
    const { admitted, userId, expiresAt } = token;
    const { grants, peerGrants, warning } = admitted;
    if (!account.take(grants.bytes + (peerGrants?.bytes ?? 0))) {
      memory.refuse("a user's grants", { connection: id });
      return NO_MEMORY;
    }
    this.outcomes.taken!++;
    if (warning) this.#warn({ connection: id }, warning.replace('the bootstrap reply', 'a token'));
    this.#trace?.({ connection: id, user: userId, grants: grants.count }, 'a token admitted the client');
    const signed = { jwt, expiresAt, endsAt: performance.now() + expiresAt - clock.now() };
    return { ...admitted, askedAt: revocations.callStart(), signed };
  }

  async #refuse(
    caller: Caller,
    begin: () => boolean,
    refusal: JwtRefusal,
    userId?: string,
  ): Promise<Admission | NotAdmitted> {
    const { code, detail } = refusal;
    const isOrdinary = ORDINARY.has(code);
    this.outcomes[code]!++;
    if (!isOrdinary) (code === 'jwt-claims' ? this.faultyToken : this.doubtfulToken).note(detail);
    (isOrdinary ? this.#trace : this.#warn)?.({ connection: caller.id, code }, `refused a token: ${detail}`);
    const verdict = (await this.parts.fallback?.ask(caller, begin)) ?? denial(detail);
    if (verdict.outcome === 'unavailable') return verdict;
    if (verdict.outcome === 'admitted') return { ...verdict, jwtRefusal: refusal };
    // The token may well be good, so this must not read as being logged out.
    const isUndecided = code === 'jwt-keys-unavailable';
    return { ...(isUndecided ? noAnswer(detail) : verdict), jwtRefusal: refusal, userId };
  }
}
