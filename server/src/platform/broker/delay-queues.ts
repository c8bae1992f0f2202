import type { Options } from 'amqplib';
import type { Broker } from './broker.ts';
import { KeepAlive } from './keep-alive.ts';
import { LOSSLESS_QUORUM_QUEUE, type Topology } from './topology.ts';

/**
 * A queue expires only its head, so each delay queue has one fixed delay, and any wait is made of several.
 * That keeps jitter and Retry-After exact, and no setting ever changes a queue's arguments.
 */
const DELAY_SECONDS = [1, 4, 16, 64, 256];
const MAX_QUEUED = 1_000_000;

const SAFE_QUORUM_QUEUE = {
  ...LOSSLESS_QUORUM_QUEUE,
  // Without this, a message can be lost on its way to the dead-letter exchange.
  'x-dead-letter-strategy': 'at-least-once',
};

/**
 * The delay queues that lead back to one quorum queue. Its consumer puts a message that is not yet due into the next
 * one, and itself waits out what is shorter than any of them.
 */
export class DelayQueues {
  readonly names: string[];
  /** Holds the main queue too, whose rejected messages become dead letters. */
  readonly topology: Topology;
  readonly #queues: { name: string; delayMs: number; keepAlive: KeepAlive }[];

  constructor(
    broker: Broker,
    private readonly main: string,
  ) {
    this.#queues = DELAY_SECONDS.map((seconds) => {
      const [name, delayMs] = [`${main}.delay.${seconds}s`, seconds * 1000];
      return { name, delayMs, keepAlive: new KeepAlive(broker, name, delayMs) };
    });
    this.names = this.#queues.map(({ name }) => name);
    const toDead = { 'x-dead-letter-exchange': broker.name('dead'), 'x-max-length': MAX_QUEUED };
    const toMain = { 'x-dead-letter-exchange': '', 'x-dead-letter-routing-key': main };
    const queues: Record<string, Options.AssertQueue> = {
      [main]: { arguments: { ...SAFE_QUORUM_QUEUE, ...toDead } },
    };
    for (const { name, delayMs } of this.#queues)
      queues[name] = { arguments: { ...SAFE_QUORUM_QUEUE, ...toMain, 'x-message-ttl': delayMs } };
    this.topology = { queues };
  }

  /** Whether a wait is long enough for a delay queue. */
  holds(waitMs: number): boolean {
    return waitMs >= this.#queues[0]!.delayMs;
  }

  /** Where to publish now: the longest delay queue that the wait allows, or else the main queue. */
  enter(waitMs: number): string {
    const queue = this.#queues.findLast(({ delayMs }) => delayMs <= waitMs);
    queue?.keepAlive.notePublish();
    return queue?.name ?? this.main;
  }

  close(): void {
    for (const { keepAlive } of this.#queues) keepAlive.close();
  }
}
