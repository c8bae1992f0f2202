import type { JwtRefusal } from '@roomcast/shared';
import type { Admission } from '../access/bootstrap-queue.ts';
import type { CloseReason, Wire } from './protocol.ts';

interface TokenHolder {
  readonly wire: Pick<Wire, 'dialect'>;
  send(text: string): void;
  close(reason: CloseReason): void;
}

const LONGEST_TIMER_MS = 2 ** 31 - 1;
const EXPIRED: JwtRefusal = {
  code: 'jwt-expired',
  detail: 'the token has expired, and no refresh brought a new one',
};

/** A connection's signed token. It tells the client of a refusal, and closes the connection when the token expires. */
export class ConnectionToken {
  /** The one that the next check judges. */
  jwt: string | undefined;
  /** Set while the connection is admitted by a token, in milliseconds since 1970. */
  expiresAt: number | undefined;
  /** Why the latest one was not taken, so that the API admitted the client instead. */
  refusal: JwtRefusal | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly connection: TokenHolder) {}

  take({ signed, jwtRefusal }: Admission): void {
    this.stop();
    [this.jwt, this.expiresAt, this.refusal] = [signed?.jwt, signed?.expiresAt, jwtRefusal];
    if (signed) this.#expireAt(signed.endsAt);
    if (jwtRefusal) this.#tell(jwtRefusal);
  }

  /** The subscriptions are not called revoked: with a new token the client resumes those that are still granted. */
  closeConnection(refusal: JwtRefusal): void {
    this.#tell(refusal);
    this.connection.close(refusal.code === 'jwt-expired' ? 'jwt-expired' : 'jwt-refused');
  }

  stop(): void {
    clearTimeout(this.#timer);
  }

  #expireAt(endsAt: number): void {
    const end = (): void =>
      performance.now() < endsAt ? this.#expireAt(endsAt) : this.closeConnection(EXPIRED);
    this.#timer = setTimeout(end, Math.max(1, Math.min(endsAt - performance.now(), LONGEST_TIMER_MS)));
  }

  #tell(refusal: JwtRefusal): void {
    const text = this.connection.wire.dialect.jwtRefused?.(refusal);
    if (text !== undefined) this.connection.send(text);
  }
}
