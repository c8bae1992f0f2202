export interface Flushable {
  flush(): void;
  /** Queues some of what the connection is owed from history, stopping at the deadline. */
  catchUp(deadline: number): void;
}

/** Replays get this much of a turn, so that they never hold live delivery up for longer. */
const CATCH_UP_MS = 8;

/** Makes one write for each connection that has output, once in each turn of the event loop. */
export class Flusher {
  /** How many connections are being fed from history. */
  behind = 0;
  #dirty: Flushable[] = [];
  /** In turn, first come first served. */
  readonly #readyToCatchUp = new Set<Flushable>();
  #isScheduled = false;

  /** The caller sees to it that it asks once for each flush. */
  requestFlush(connection: Flushable): void {
    this.#dirty.push(connection);
    this.#schedule();
  }

  requestCatchUp(connection: Flushable): void {
    this.#readyToCatchUp.add(connection);
    this.#schedule();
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
      if (this.#readyToCatchUp.size > 0) this.#catchUp();
      this.flush();
      this.#isScheduled = false;
      if (this.#readyToCatchUp.size > 0 || this.#dirty.length > 0) this.#schedule();
    });
  }

  #catchUp(): void {
    const deadline = performance.now() + CATCH_UP_MS;
    for (const connection of this.#readyToCatchUp) {
      this.#readyToCatchUp.delete(connection);
      connection.catchUp(deadline);
      if (performance.now() >= deadline) return;
    }
  }
}
