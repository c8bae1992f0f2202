interface Flushable {
  flush(): void;
}

interface Replaying {
  /** Queues some of what the client has missed, stopping at the deadline. */
  replay(deadline: number): void;
}

/** Replays get this much of a turn, so that they never hold live delivery up for longer. */
const REPLAY_MS = 8;
const MEMORY_RETRY_MS = 20;

/** Makes one write for each connection that has output, once in each turn of the event loop. */
export class WriteScheduler {
  /** How many connections are being fed from history. */
  behind = 0;
  #dirty: Flushable[] = [];
  /** In turn, first come first served. */
  readonly #readyToReplay = new Set<Replaying>();
  readonly #waitingForMemory = new Set<Replaying>();
  #shortAt = -Infinity;
  #isScheduled = false;

  /** Whether output has had to wait for memory in the last second. */
  get isShortOfMemory(): boolean {
    return performance.now() - this.#shortAt < 1000;
  }

  /** Whether a connection waits for the next flush. */
  get hasOutput(): boolean {
    return this.#dirty.length > 0;
  }

  /** The caller sees to it that it asks once for each flush. */
  requestFlush(connection: Flushable): void {
    this.#dirty.push(connection);
    this.#schedule();
  }

  requestReplay(connection: Replaying): void {
    this.#readyToReplay.add(connection);
    this.#schedule();
  }

  /** For a replay that found no memory. No event of its own connection will tell when others have freed some. */
  retryReplay(connection: Replaying): void {
    this.#shortAt = performance.now();
    if (this.#waitingForMemory.size === 0) {
      setTimeout(() => {
        for (const waiting of this.#waitingForMemory) this.requestReplay(waiting);
        this.#waitingForMemory.clear();
      }, MEMORY_RETRY_MS).unref();
    }
    this.#waitingForMemory.add(connection);
  }

  flush(): void {
    const dirty = this.#dirty;
    this.#dirty = [];
    for (const connection of dirty) connection.flush();
  }

  #schedule(): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    setImmediate(() => {
      if (this.#readyToReplay.size > 0) this.#replay();
      this.flush();
      this.#isScheduled = false;
      if (this.#readyToReplay.size > 0 || this.#dirty.length > 0) this.#schedule();
    });
  }

  #replay(): void {
    const deadline = performance.now() + REPLAY_MS;
    for (const connection of this.#readyToReplay) {
      this.#readyToReplay.delete(connection);
      connection.replay(deadline);
      if (performance.now() >= deadline) return;
    }
  }
}
