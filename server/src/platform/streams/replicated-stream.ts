import { UnavailableError } from '../errors.ts';
import { waitUntil, withDeadline } from '../waiting.ts';
import { Arrivals } from './arrivals.ts';
import type {
  StreamBackend,
  StreamConsumer,
  StreamMessage,
  StreamRecord,
  StreamSession,
  StreamStart,
} from './backend.ts';
import { StreamCursor, type Bookmark } from './cursor.ts';
import { RoundTrips } from './round-trips.ts';
import { UnreadableSearch } from './unreadable-search.ts';

export interface StreamOptions {
  /** What messages call it. */
  readonly title: string;
  /** Where reading begins when there is nothing to go on from. */
  readonly start: StreamStart;
  /**
   * AMQP tells neither a stream's identity nor its end, so a node appends a marker now and then and reads it back.
   * A stream whose format has none is read from its start in each session.
   */
  readonly markers?: { readonly intervalMs: number; create(): StreamMessage };
  /** For a reader that keeps its state on disk: the last record that this state reflects. */
  readonly bookmark?: () => Bookmark | undefined;
}

/** What follows does not continue what came before: this is the first reading, or records were lost. */
export interface StreamRestart {
  readonly kind: 'start';
  readonly cause: 'first' | 'gap' | 'rewound';
}

/** The broker can't hand out the records at these offsets. The stream goes on after them. */
export interface SkippedRecords {
  readonly kind: 'skipped';
  readonly from: number;
  readonly through: number;
}

export type StreamEvent = StreamRecord | StreamRestart | SkippedRecords;

const TICK_MS = 100;
/** A consumer that gets nothing for this long, although the stream has a marker for it, is dead. */
const SILENCE_MS = 10_000;
/** Until one has come back, since the first may have been lost. */
const CATCH_UP_MARKER_MS = 1000;
const CATCH_UP_WAIT_MS = 5000;
const READ_BACK_MS = 10_000;
const RESTART_CAUSES = {
  rewound: 'was recreated or lost its end',
  gap: 'dropped records that this node had not read',
};

/**
 * An ordered stream that every node reads whole. Its reader gets each record once and in order, through any
 * reconnect, or is told what it has missed. The reader pulls, so a busy node holds the stream back.
 */
export class ReplicatedStream {
  /** Both are set while a session reads. */
  #session: StreamSession | undefined;
  #consumer: StreamConsumer | undefined;
  #cursor = new StreamCursor();
  #restart: StreamRestart | undefined;
  #search: UnreadableSearch | undefined;
  #arrivals = new Arrivals();
  #lastArrivalAt = 0;
  #taken = 0;
  #onReadable: () => void = () => {};
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;
  #roundTrips = new RoundTrips();
  #isMarking = false;
  #markedAt = 0;
  /** By the id of the last record of each `appendAndRead`. */
  readonly #awaited = new Map<string, () => void>();
  readonly #awaitedAndTaken: (() => void)[] = [];

  constructor(
    private readonly backend: StreamBackend,
    private readonly options: StreamOptions,
  ) {}

  get isDurable(): boolean {
    return this.backend.isDurable;
  }

  /** Why the reader may be missing records; undefined when it has caught up. */
  get readProblem(): string | undefined {
    const isCaughtUp = this.options.markers ? this.#session && this.#roundTrips.hasReturned : this.#consumer;
    if (isCaughtUp) return this.backend.readProblem;
    return this.backend.readProblem ?? this.writeProblem ?? `catching up with ${this.options.title}`;
  }

  get writeProblem(): string | undefined {
    return this.backend.writeProblem;
  }

  get problem(): string | undefined {
    return this.readProblem ?? this.writeProblem;
  }

  /** How long a record takes from its append to this node's reader. */
  get lagMs(): number {
    return this.#roundTrips.lagMs;
  }

  /** For a reader that sets its own pace. `onReadable` is called whenever `take` has more to give. */
  open(onReadable: () => void): void {
    const { markers } = this.options;
    this.#onReadable = onReadable;
    if (markers)
      this.#timer = setInterval(() => this.#tick(markers.intervalMs), Math.min(TICK_MS, markers.intervalMs));
    this.backend.open((session) => this.#read(session));
  }

  /** For a reader that takes all there is, a turn's worth at a time. If `apply` throws, it has applied nothing. */
  follow(apply: (events: StreamEvent[]) => void): void {
    let isScheduled = false;
    const drain = (): void => {
      isScheduled = false;
      const events: StreamEvent[] = [];
      for (let event; (event = this.take());) events.push(event);
      try {
        if (events.length > 0) apply(events);
        this.finish();
      } catch (error) {
        this.#awaitedAndTaken.length = 0;
        this.#consumer?.refuse(this.#taken, error);
        this.#taken = 0;
      }
    };
    this.open(() => {
      if (!isScheduled) setImmediate(drain);
      isScheduled = true;
    });
  }

  take(): StreamEvent | undefined {
    for (let record; !this.#restart && this.#consumer && (record = this.#arrivals.first);) {
      const skipped = this.#search?.isSkipping && this.#passOver(record.offset);
      if (skipped) return skipped;
      if (!this.#consumer || this.#cursor.isJump(record.offset)) break;
      this.#arrivals.shift();
      this.#taken++;
      const id = String(record.properties.messageId);
      const isOwn = this.#roundTrips.isOwn(id);
      const continuity = this.#cursor.judge({ offset: record.offset, id, body: record.body }, isOwn);
      this.#search?.noteRecord(continuity === 'next');
      if (continuity === 'next') {
        if (isOwn) this.#roundTrips.noteRead(id);
        const resolve = this.#awaited.size > 0 && this.#awaited.get(id);
        if (resolve) this.#awaitedAndTaken.push(resolve);
        return record;
      }
      if (continuity !== 'seen') this.#startOver(continuity);
    }
    const restart = this.#restart;
    this.#restart = undefined;
    return restart;
  }

  /** The reader has dealt with all that it has taken. */
  finish(): void {
    this.#consumer?.finish(this.#taken);
    this.#taken = 0;
    if (this.#consumer && this.#search && (this.#search.hasReadEnough || this.#roundTrips.hasReturned)) {
      this.#search = undefined;
      this.#replaceConsumer(this.#cursor.resume(true)!);
    } else if (this.#consumer && !this.#search?.isSkipping) {
      const { first } = this.#arrivals;
      if (first && this.#cursor.isJump(first.offset))
        this.#replaceConsumer(this.#cursor.testJumps(this.#arrivals.last!.offset));
    }
    while (this.#awaitedAndTaken.length > 0) this.#awaitedAndTaken.pop()?.();
  }

  /** If this session appended that marker: when, by `performance.now()`. All that was appended before then precedes it. */
  sentAt({ properties }: StreamRecord): number | undefined {
    return this.#roundTrips.sentAt(String(properties.messageId));
  }

  /** Gives the records from the start once more, for a reader that had to look ahead. */
  reread(): void {
    [this.#cursor, this.#search] = [new StreamCursor(), undefined];
    this.#replaceConsumer(this.options.start);
  }

  /** Starts over from the bookmark, for a reader that has lost its state. */
  restart(cause: Error): void {
    this.#session?.fail(cause);
  }

  /** Resolves once the stream has every message, in this order. Rejects with an UnavailableError if it is away. */
  append(messages: readonly StreamMessage[]): Promise<void> {
    return this.backend.append(messages);
  }

  /** The same, and resolves only once this node's reader has dealt with them. It gives the messages their ids. */
  async appendAndRead(messages: readonly StreamMessage[]): Promise<void> {
    await this.caughtUp();
    const named = messages.map((message) => ({ ...message, id: this.#roundTrips.nextId() }));
    const lastId = named.at(-1)?.id;
    if (lastId === undefined) return;
    const read = new Promise<void>((resolve) => this.#awaited.set(lastId, resolve));
    try {
      await this.#appendOwn(named, lastId);
      const late = (): Error => new UnavailableError(`${this.options.title} did not deliver in time`);
      await withDeadline(() => read, READ_BACK_MS, late);
    } finally {
      this.#awaited.delete(lastId);
    }
  }

  /** Resolves once the stream can be read and written. After a short wait it rejects instead. */
  async caughtUp(): Promise<void> {
    await waitUntil(() => this.problem === undefined || this.#isClosed, CATCH_UP_WAIT_MS);
    if (this.problem !== undefined) throw new UnavailableError(this.problem);
  }

  /** Appends a marker as soon as it can. A failure shows in `writeProblem`, and a later tick tries again. Tells whether it has begun to. */
  mark(): boolean {
    const { markers } = this.options;
    this.#markedAt = -Infinity;
    if (!markers || !this.#consumer || this.#isMarking) return false;
    const id = this.#roundTrips.nextId();
    [this.#isMarking, this.#markedAt] = [true, performance.now()];
    void this.#appendOwn([{ ...markers.create(), id }], id)
      .catch(() => (this.#markedAt = -Infinity))
      .then(() => (this.#isMarking = false));
    return true;
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    [this.#isClosed, this.#restart] = [true, undefined];
    await this.backend.close();
  }

  async #appendOwn(messages: readonly StreamMessage[], lastId: string): Promise<void> {
    await this.backend.append(messages);
    this.#roundTrips.noteConfirmed(lastId);
  }

  async #read(session: StreamSession): Promise<void> {
    const { markers, bookmark, start } = this.options;
    const search = this.#search;
    if (bookmark || (!markers && !search)) this.#cursor = new StreamCursor(bookmark?.());
    // Markers from before a reconnect prove nothing about the stream's end now.
    this.#roundTrips = new RoundTrips();
    this.#session = session;
    session.signal.addEventListener('abort', () => {
      this.#session = this.#consumer = undefined;
      this.#arrivals.close();
      if (session.unreadable === 'no') this.#search = undefined;
      else if (this.#search) this.#search.noteFailure(session.unreadable === 'likely');
      else this.#search = new UnreadableSearch();
    });
    const from = this.#cursor.resume(search !== undefined);
    if (search)
      return this.#consume(
        session,
        search.isSkipping ? search.startAfter(this.#lastOffset) : (from ?? start),
      );
    if (from === undefined) this.#restart ??= { kind: 'start', cause: 'first' };
    else await this.#watchForRewind(session, this.#cursor.offset ?? from);
    await this.#consume(session, from ?? start);
  }

  get #lastOffset(): number | undefined {
    return this.#cursor.offset ?? (this.options.start === 'first' ? -1 : undefined);
  }

  /** Goes on at the first record that a search has found readable. */
  #passOver(offset: number): SkippedRecords | undefined {
    const from = this.#lastOffset === undefined ? offset - 1 : this.#lastOffset + 1;
    this.#search?.noteRecord(true);
    if (offset < from) return void this.#startOver('rewound');
    this.#cursor = new StreamCursor();
    if (offset === from) return undefined;
    this.backend.noteSkipped(
      `${this.options.title} has unreadable records at offsets ${from} to ${offset - 1}, which were passed over`,
    );
    return { kind: 'skipped', from, through: offset - 1 };
  }

  /** The previous consumer stays until the new one is there, so that a deletion of the stream can't fall between them. */
  #replaceConsumer(from: StreamStart): void {
    const [session, previous] = [this.#session, this.#consumer];
    if (!session || !previous) return;
    this.#arrivals.close();
    this.#consume(session, from).then(
      () => previous.stop(),
      (error: Error) => session.fail(error),
    );
  }

  async #consume(session: StreamSession, from: StreamStart): Promise<void> {
    const arrivals = new Arrivals();
    const receive = (record: StreamRecord): void => {
      arrivals.push(record);
      this.#lastArrivalAt = record.arrivedAt;
      this.#onReadable();
    };
    this.#consumer = undefined;
    const consumer = await session.consume(from, receive, this.#search !== undefined);
    if (session.signal.aborted) return;
    arrivals.limit(consumer);
    [this.#consumer, this.#arrivals, this.#taken] = [consumer, arrivals, 0];
    this.#lastArrivalAt = performance.now();
    this.mark();
    this.#onReadable();
  }

  /**
   * A stream that was recreated or cut may end before `end`, and a consumer would wait for it in silence. Only a marker of
   * this session proves it, since any other low offset may come from a replica that lags.
   */
  async #watchForRewind(session: StreamSession, end: number): Promise<void> {
    let isOver = false;
    const watch = session.consume('next', ({ offset, properties }) => {
      if (isOver) return;
      isOver = offset > end || this.#roundTrips.isOwn(String(properties.messageId));
      const isLast = isOver;
      void watch.then(
        (consumer) => (isLast ? consumer.stop() : consumer.finish(1)),
        () => {},
      );
      if (isOver && offset <= end) this.#startOver('rewound');
    });
    await watch;
  }

  #startOver(cause: 'gap' | 'rewound'): void {
    this.#cursor = new StreamCursor();
    this.#restart = { kind: 'start', cause };
    this.#session?.fail(
      new Error(`${this.options.title} ${RESTART_CAUSES[cause]}, so this node reads it anew`),
    );
    this.#onReadable();
  }

  #tick(intervalMs: number): void {
    const now = performance.now();
    const { hasReturned, overdueMs } = this.#roundTrips;
    if (now - this.#markedAt >= (hasReturned ? intervalMs : Math.min(intervalMs, CATCH_UP_MARKER_MS)))
      this.mark();
    const isSilent = !this.#arrivals.first && now - this.#lastArrivalAt > SILENCE_MS;
    if (isSilent && overdueMs > SILENCE_MS)
      this.#session?.failOver(new Error(`${this.options.title} stopped delivering`));
  }
}
