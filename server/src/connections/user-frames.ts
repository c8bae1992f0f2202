const WINDOW_MS = 60_000;
/** Past this, the count that began longest ago is forgotten. */
const MAX_USERS = 200_000;

/** Counts the frames of all a user's connections to this node, for a minute from the first. A reconnect resets nothing. */
export class UserFrames {
  /** Oldest first. */
  readonly #counts = new Map<string, { frames: number; readonly endsAt: number }>();

  constructor(private readonly limit: number) {}

  /** Whether the user is within the limit. A connection without a user id has only its own rate. */
  spend(userId: string | undefined, now = performance.now()): boolean {
    if (userId === undefined) return true;
    let count = this.#counts.get(userId);
    if (!count || count.endsAt <= now) {
      for (const [other, { endsAt }] of this.#counts) {
        if (endsAt > now && this.#counts.size < MAX_USERS) break;
        this.#counts.delete(other);
      }
      this.#counts.set(userId, (count = { frames: 0, endsAt: now + WINDOW_MS }));
    }
    return ++count.frames <= this.limit;
  }
}
