import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ConsumeMessage } from 'amqplib';
import type { Broker } from '../../broker/broker.ts';
import type { Link } from '../../broker/link.ts';
import { UnroutableError, type Publisher } from '../../broker/publisher.ts';
import type { Session } from '../../broker/session.ts';
import { consumeStream, watchForRewind, type StreamConsumer } from '../../broker/stream.ts';
import type { Logger } from '../../logger.ts';
import { JournalUnavailableError, type Journal } from './journal.ts';
import type { LetterIndex } from './letter-index.ts';
import { encodeRecord, type LetterRecord } from './records.ts';
import { BrokenStreamError, StreamFold } from './stream-fold.ts';

const PREFETCH = 256;
const CATCH_UP_WAIT_MS = 5000;
const READ_BACK_MS = 10_000;
const POLL_MS = 25;
/** A marker this often shows up a consumer that has gone silent. */
const PROBE_MS = 30_000;

/** The journal as a RabbitMQ stream that every node folds into its own index. */
export class StreamJournal implements Journal {
  wasCaughtUp = false;
  distrustsIndex = true;
  readonly #name: string;
  readonly #reader: Link;
  readonly #publisher: Publisher;
  /** By the id of the last record of each append. */
  readonly #waiting = new Map<string, () => void>();
  /** Starts the id of each record that this node has appended since it last connected. */
  #idPrefix = '';
  #appended = 0;
  #hasReadOwn = false;
  #lastReadAt = 0;
  #isClosed = false;

  /** The stream keeps its last `streamBytes`, and nothing by age: only a node's appends can push a record out. */
  constructor(
    private readonly index: LetterIndex,
    broker: Broker,
    private readonly streamBytes: number,
    private readonly logger: Logger,
  ) {
    this.#name = broker.name('dead-letters');
    this.#publisher = broker.publisher('dead-letter-writer', (session) => this.#declare(session), this.#name);
    this.#reader = broker.link('dead-letter-reader', (session) => this.#read(session));
  }

  get problem(): string | undefined {
    const problem = this.#reader.problem ?? this.#publisher.problem;
    return problem ?? (this.#hasReadOwn && this.#reader.session ? undefined : `reading ${this.#name}`);
  }

  get renewBelow(): number {
    return Math.max(0, (this.index.bookmark?.bytes ?? 0) - this.streamBytes / 2);
  }

  async caughtUp(): Promise<void> {
    const deadline = Date.now() + CATCH_UP_WAIT_MS;
    for (let { problem } = this; problem !== undefined; { problem } = this) {
      if (Date.now() > deadline || this.#isClosed) throw new JournalUnavailableError(problem);
      await sleep(POLL_MS);
    }
  }

  async append(records: readonly LetterRecord[]): Promise<void> {
    await this.caughtUp();
    const ids = records.map(() => this.#nextId());
    const lastId = ids.at(-1);
    if (lastId === undefined) return;
    const readBack = new Promise<boolean>((resolve) => this.#waiting.set(lastId, () => resolve(true)));
    const timer = new AbortController();
    try {
      await Promise.all(records.map((record, at) => this.#publish(record, ids[at]!)));
      const late = sleep(READ_BACK_MS, false, { signal: timer.signal, ref: false }).catch(() => false);
      if (await Promise.race([readBack, late])) return;
      const error = new JournalUnavailableError(`the stream ${this.#name} did not deliver in time`);
      if (Date.now() - this.#lastReadAt >= READ_BACK_MS) this.#reader.restart(error);
      throw error;
    } finally {
      timer.abort();
      this.#waiting.delete(lastId);
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([this.#reader.close(), this.#publisher.link.close()]);
  }

  #nextId(): string {
    return `${this.#idPrefix}${++this.#appended}`;
  }

  #isOwn(id: string): boolean {
    return id.startsWith(this.#idPrefix);
  }

  async #publish(record: LetterRecord, messageId: string): Promise<void> {
    try {
      await this.#publisher.publish(this.#name, '', encodeRecord(record), { messageId });
    } catch (cause) {
      if (cause instanceof UnroutableError) this.#reader.restart(cause);
      throw new JournalUnavailableError((cause as Error).message, { cause });
    }
  }

  async #declare(session: Session): Promise<void> {
    await session.ensureQueueWithExchange(this.#name, {
      'x-queue-type': 'stream',
      'x-max-length-bytes': this.streamBytes,
      'x-stream-max-segment-size-bytes': this.streamBytes / 64,
    });
  }

  async #read(session: Session): Promise<void> {
    this.#hasReadOwn = false;
    this.#idPrefix = `${randomBytes(9).toString('base64url')}-`;
    await this.#declare(session);
    const from = this.index.bookmark?.offset ?? 'first';
    const fold = new StreamFold(this.index, this.logger);
    const arrivals: ConsumeMessage[] = [];
    const flush = (consumer: StreamConsumer): void => {
      if (session.signal.aborted) return;
      const messages = arrivals.splice(0);
      try {
        fold.apply(messages);
      } catch (error) {
        return this.#giveUp(session, error);
      }
      for (const message of messages) {
        consumer.finish(message);
        this.#noteRead(String(message.properties.messageId));
      }
    };
    if (from !== 'first') {
      const isOwn = ({ properties }: ConsumeMessage): boolean => this.#isOwn(String(properties.messageId));
      await watchForRewind(session, this.#name, { end: from, isOwn }, () =>
        this.#giveUp(session, new BrokenStreamError(true)),
      );
    }
    await consumeStream(session, this.#name, { from, prefetch: PREFETCH }, (message, consumer) => {
      if (arrivals.push(message) === 1) setImmediate(flush, consumer);
    });
    void this.#probe(session);
  }

  #giveUp(session: Session, error: unknown): void {
    session.fail(error);
    if (!(error instanceof BrokenStreamError)) return;
    // Only an index that followed the old stream to its end holds nothing that others have resolved.
    this.distrustsIndex = !(error.wasRecreated && this.wasCaughtUp);
    try {
      this.index.startOver();
    } catch (cause) {
      this.logger.error({ err: cause }, "cannot reset the dead letters' index");
    }
  }

  #noteRead(id: string): void {
    this.#lastReadAt = Date.now();
    if (this.#isOwn(id)) this.wasCaughtUp = this.#hasReadOwn = true;
    this.#waiting.get(id)?.();
  }

  /** Reading back a marker of this session proves that the index has caught up. */
  async #probe(session: Session): Promise<void> {
    const { signal } = session;
    while (!signal.aborted) {
      const sentAt = Date.now();
      const isSent = await this.#publish({ type: 'marker' }, this.#nextId()).then(
        () => true,
        () => false,
      );
      await sleep(isSent ? PROBE_MS : POLL_MS, undefined, { signal }).catch(() => undefined);
      if (isSent && this.#lastReadAt < sentAt)
        session.fail(new Error(`the stream ${this.#name} stopped delivering`));
    }
  }
}
