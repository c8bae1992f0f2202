import type { Connections } from '../../connections/connections.ts';
import type { Report } from './roster.ts';

/** Reached only if users keep coming and going while the journal is closed. */
const MAX_LINGERING = 500_000;

/** The users that this node vouches for: those with a connection, and those whose last one closed just now. */
export class LocalUsers {
  /** Users whose visit was forgotten before it could be reported. */
  forgotten = 0;
  readonly #unreported = new Set<string>();
  /** When each lost their last connection, oldest first. */
  readonly #lingering = new Map<string, number>();

  constructor(private readonly connections: Connections) {
    connections.on('opened', ({ userId }) => this.#gained(userId));
    connections.on('closed', ({ userId }) => this.#lost(userId));
    connections.on('refreshed', ({ userId }, _reply, previousUserId) => {
      if (userId === previousUserId) return;
      this.#lost(previousUserId);
      this.#gained(userId);
    });
  }

  #gained(user: string | undefined): void {
    if (user === undefined || this.connections.countOfUser(user) > 1) return;
    if (!this.#lingering.delete(user)) this.#unreported.add(user);
  }

  #lost(user: string | undefined): void {
    if (user === undefined || this.connections.countOfUser(user) > 0) return;
    if (this.#lingering.size < MAX_LINGERING) {
      this.#lingering.set(user, performance.now());
    } else {
      this.#unreported.delete(user);
      this.forgotten++;
    }
  }

  everyone(): Omit<Report, 'node'> {
    this.#unreported.clear();
    this.forgotten = 0;
    return { arrived: [...this.connections.userIds(), ...this.#lingering.keys()], left: 'others' };
  }

  /** What is new since the last report. A user leaves only in a later report than the one they arrived in. */
  news(leftBefore: number): Omit<Report, 'node'> | undefined {
    const left: string[] = [];
    for (const [user, since] of this.#lingering) {
      if (since > leftBefore) break;
      if (this.#unreported.has(user)) continue;
      this.#lingering.delete(user);
      left.push(user);
    }
    const arrived = [...this.#unreported];
    this.#unreported.clear();
    return arrived.length + left.length > 0 ? { arrived, left } : undefined;
  }
}
