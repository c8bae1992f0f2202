import type { Broker } from './broker.ts';

const BUSY_MS = 1000;
const IDLE_MS = 15_000;

/**
 * Keeps a queue that has no consumer from a policy with `expires`, which would delete it with its messages. No argument
 * overrides that policy, and a quorum queue does not count a declaration as use. It does count a `basic.get`.
 */
export class KeepAlive {
  readonly #timer = setInterval(() => void this.#tick(), BUSY_MS).unref();
  #usedAt = -Infinity;
  /** Until then the queue may hold messages. */
  #busyUntil = 0;
  #isUsing = false;

  /** `holdsMs` is how long a message stays in the queue. */
  constructor(
    private readonly broker: Broker,
    private readonly queue: string,
    private readonly holdsMs: number,
  ) {}

  /** Call it with each publish to the queue. */
  notePublish(): void {
    this.#busyUntil = performance.now() + this.holdsMs;
    if (performance.now() - this.#usedAt > BUSY_MS) void this.#tick();
  }

  close(): void {
    clearInterval(this.#timer);
  }

  async #tick(): Promise<void> {
    const now = performance.now();
    if (this.#isUsing || (now > this.#busyUntil && now - this.#usedAt < IDLE_MS)) return;
    this.#isUsing = true;
    try {
      // Closing the channel puts the message back at the head. A nack would move it to the end, on RabbitMQ 3.
      const head = await this.broker.inspect((session) =>
        session.check((channel) => channel.get(this.queue)),
      );
      if (head) this.#busyUntil = Math.max(this.#busyUntil, performance.now() + IDLE_MS);
      this.#usedAt = performance.now();
    } catch {
      // The links report their own trouble.
    }
    this.#isUsing = false;
  }
}
