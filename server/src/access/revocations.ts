/** The point of the log at which a call to the API began. */
export interface CallStart {
  readonly revocationsBefore: number;
  readonly offset: number;
}

/** Past this many users, a revocation outdates every call under way instead of only that user's. */
const MAX_USERS = 10_000;
/** The answer to this many calls in a row is used even if it is outdated. The send queue still holds back what followed it. */
export const MAX_CALLS = 3;

/** Knows how far into the log an answer of the API holds, however late it is used. */
export class Revocations {
  /** The others are values of this count. */
  #count = 0;
  #everyoneAt = 0;
  #historyLostAt = 0;
  readonly #latestOfUser = new Map<string, number>();

  constructor(private readonly log: { readonly head: number }) {}

  callStart(): CallStart {
    return { revocationsBefore: this.#count, offset: this.log.head };
  }

  noteCommand(userId: string): void {
    this.#latestOfUser.set(userId, ++this.#count);
    if (this.#latestOfUser.size <= MAX_USERS) return;
    this.#everyoneAt = this.#count;
    this.#latestOfUser.clear();
  }

  /** Commands may be among the lost records, and offsets from before mean nothing now. */
  noteHistoryLost(): void {
    this.#historyLostAt = ++this.#count;
  }

  /** The offset up to which an answer about this user holds: Infinity unless a revocation followed its call's start. */
  validThrough({ revocationsBefore, offset }: CallStart, userId: string | undefined): number {
    if (this.#historyLostAt > revocationsBefore) return -1;
    const latest = userId === undefined ? 0 : (this.#latestOfUser.get(userId) ?? 0);
    return Math.max(latest, this.#everyoneAt) > revocationsBefore ? offset : Infinity;
  }
}
