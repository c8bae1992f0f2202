import type { WildcardMode } from '@roomcast/shared';
import type { ConsumeMessage } from 'amqplib';
import type { Broker } from '../broker/broker.ts';
import type { Link } from '../broker/link.ts';
import { NotConfirmedError, UnroutableError, type Publisher } from '../broker/publisher.ts';
import type { Session } from '../broker/session.ts';
import {
  consumeStream,
  streamOffset,
  watchForRewind,
  type StreamConsumer,
  type StreamStart,
} from '../broker/stream.ts';
import { Queue } from '../queue.ts';
import type { Settings } from '../settings/index.ts';
import { EpochClaim } from './epoch-claim.ts';
import { Heartbeat } from './heartbeat.ts';
import {
  FORMAT_HEADER,
  LOG_FORMAT,
  LogUnavailableError,
  markerInterval,
  WILDCARDS_HEADER,
  type Log,
  type LogEntry,
  type LogEvent,
  type LogStatus,
} from './log.ts';
import { decodeMarker } from './marker.ts';
import { findEpoch, isOwnMarker, type Probing } from './probes.ts';
import { StreamCursor } from './stream-cursor.ts';
import { declareLog, logNames, refillSeconds, type LogNames } from './topology.ts';

const PREFETCH = 1024;
/** Markers come this often at least while the node catches up. */
const TICK_MS = 100;
const REDECLARE_MS = 30_000;
/** A consumer that gets nothing for this long, although the stream has a marker for it, is dead. */
const SILENCE_MS = 10_000;
const MAX_READY_LAG_MS = 30_000;

interface Arrival {
  readonly message: ConsumeMessage;
  readonly consumer: StreamConsumer;
  readonly arrivedAt: number;
}

/** The log as a RabbitMQ stream that every node reads. docs/architecture.md explains epochs and markers. */
export class RabbitLog implements Log {
  readonly #names: LogNames;
  #reader!: Link;
  #publisher!: Publisher;
  #heartbeat!: Heartbeat;
  #ticks: NodeJS.Timeout | undefined;
  #onReadable: () => void = () => {};

  #arrivals = new Queue<Arrival>();
  /** Events that one message gave rise to, beyond the first. */
  readonly #events: LogEvent[] = [];
  #cursor: StreamCursor | undefined;
  readonly #claim = new EpochClaim();
  #state: 'joining' | 'refilling' | 'live' = 'joining';
  #hasReadOwnMarker = false;
  readonly #lastAt = { arrival: 0, marker: 0, declaration: 0 };

  constructor(
    private readonly broker: Broker,
    private readonly settings: Settings,
  ) {
    this.#names = logNames(settings);
  }

  get status(): LogStatus {
    const { lagMs } = this.#heartbeat;
    const writeProblem = this.#publisher.problem;
    let readProblem = this.#reader.problem;
    if (!this.#hasReadOwnMarker) readProblem ??= writeProblem ?? 'catching up with the log';
    if (lagMs > MAX_READY_LAG_MS) readProblem ??= `${Math.round(lagMs / 1000)} s behind the log`;
    return { kind: 'rabbitmq', readProblem, writeProblem, lagMs };
  }

  open(onReadable: () => void): void {
    this.#onReadable = onReadable;
    const declare = (session: Session): Promise<void> => declareLog(session, this.settings);
    this.#publisher = this.broker.publisher('log-writer', declare, this.#names.stream);
    this.#heartbeat = new Heartbeat(this.#publisher, this.#names.markers);
    this.#reader = this.broker.link('log-reader', (session) => this.#read(session));
    this.#ticks = setInterval(() => this.#tick(), Math.min(TICK_MS, markerInterval(this.settings.history)));
  }

  take(): LogEvent | undefined {
    while (this.#events.length === 0) {
      const arrival = this.#arrivals.shift();
      if (!arrival) return undefined;
      arrival.consumer.finish(arrival.message);
      this.#interpret(arrival);
    }
    return this.#events.shift();
  }

  async append(entries: readonly LogEntry[]): Promise<void> {
    try {
      await Promise.all(
        entries.map(({ body, id, wildcards }) =>
          this.#publisher.publish(this.#names.triggers, '', body, {
            messageId: id,
            headers: { [FORMAT_HEADER]: LOG_FORMAT, [WILDCARDS_HEADER]: wildcards },
          }),
        ),
      );
    } catch (error) {
      this.#repair(error);
      throw error instanceof NotConfirmedError ? new LogUnavailableError(error.message) : error;
    }
  }

  close(): void {
    clearInterval(this.#ticks);
  }

  async #read(session: Session): Promise<void> {
    this.#arrivals = new Queue();
    this.#hasReadOwnMarker = false;
    await declareLog(session, this.settings);
    this.#heartbeat.forget();
    this.#lastAt.declaration = this.#lastAt.arrival = performance.now();

    const probing = { session, names: this.#names, heartbeat: this.#heartbeat };
    const refill = `${refillSeconds(this.settings.history)}s` as const;
    const from = this.#cursor?.resume() ?? refill;
    const cursor = this.#cursor ?? (await this.#join(probing, refill));
    if (typeof from === 'number') {
      const isOwn = (message: ConsumeMessage): boolean => isOwnMarker(probing, message);
      await watchForRewind(session, this.#names.stream, { end: from, isOwn }, () => {
        if (this.#cursor === cursor) this.#rejoin(cursor, 'rewound');
      });
    }
    await consumeStream(session, this.#names.stream, { from, prefetch: PREFETCH }, (message, consumer) => {
      this.#lastAt.arrival = performance.now();
      this.#arrivals.push({ message, consumer, arrivedAt: this.#lastAt.arrival });
      this.#onReadable();
    });
    this.#appendMarker();
  }

  async #join(probing: Probing, from: StreamStart): Promise<StreamCursor> {
    this.#appendMarker();
    const epoch = await findEpoch(probing, from, () => (this.#lastAt.arrival = performance.now()));
    this.#heartbeat.forget();
    this.#claim.adopt(epoch);
    this.#state = 'joining';
    return (this.#cursor = new StreamCursor(epoch));
  }

  #interpret({ message, arrivedAt }: Arrival): void {
    const cursor = this.#cursor as StreamCursor;
    const { content: body, fields, properties } = message;
    const offset = streamOffset(message);
    const isMarker = fields.exchange === this.#names.markers;
    const verdict = cursor.judge(offset, body, isMarker);
    if (verdict === 'seen') return;
    if (verdict !== 'next') return this.#rejoin(cursor, verdict);
    if (this.#state === 'joining') this.#start(cursor.epoch, offset - 1);
    if (isMarker) return this.#interpretMarker(cursor, body, offset);
    const { exchange, routingKey } = fields;
    const wildcards = this.#modeOf(message);
    this.#events.push({
      kind: 'record',
      offset,
      body,
      wildcards,
      exchange,
      routingKey,
      properties,
      arrivedAt,
    });
  }

  #interpretMarker(cursor: StreamCursor, body: Buffer, offset: number): void {
    const marker = decodeMarker(body, offset);
    if (!marker) return;
    if (marker.epoch !== undefined && marker.epoch > cursor.epoch) {
      cursor.epoch = marker.epoch;
      this.#claim.adopt(marker.epoch);
      this.#start(marker.epoch, offset - 1);
    }
    const sentAt = this.#heartbeat.read(marker.nonce);
    this.#events.push({ kind: 'marker', offset, time: marker.time, sentAt });
    if (sentAt === undefined || !this.#claim.accepts(cursor.epoch)) return;
    this.#hasReadOwnMarker = true;
    if (this.#state === 'refilling') this.#events.push({ kind: 'caught-up' });
    this.#state = 'live';
  }

  #start(epoch: string, offset: number): void {
    this.#events.push({ kind: 'start', epoch, offset });
    this.#state = 'refilling';
    this.#hasReadOwnMarker = false;
  }

  #rejoin({ epoch }: StreamCursor, verdict: 'gap' | 'rewound'): void {
    if (verdict === 'rewound') this.#claim.retire(epoch);
    this.#cursor = undefined;
    this.#arrivals = new Queue();
    this.#hasReadOwnMarker = false;
    const cause =
      verdict === 'rewound' ? 'was recreated or lost its end' : 'dropped records that this node had not read';
    this.#reader.restart(new Error(`the stream ${this.#names.stream} ${cause}, so clients will refetch`));
  }

  /** An unknown entrance is literal, the mode that can't show a trigger to more people than was meant. */
  #modeOf({ fields, properties }: ConsumeMessage): WildcardMode {
    const stated: unknown = properties.headers?.[WILDCARDS_HEADER];
    if (stated === 'expand' || stated === 'literal') return stated;
    if (fields.exchange === this.#names.triggers) return 'expand';
    return fields.exchange === this.#names.legacy ? this.settings.legacyWildcards : 'literal';
  }

  #tick(): void {
    const now = performance.now();
    const isWaiting = !this.#hasReadOwnMarker && this.#heartbeat.overdueMs === 0;
    if (isWaiting || now - this.#lastAt.marker >= markerInterval(this.settings.history)) this.#appendMarker();

    const isSilent = this.#arrivals.length === 0 && now - this.#lastAt.arrival > SILENCE_MS;
    if (isSilent && this.#heartbeat.overdueMs > SILENCE_MS) {
      this.#heartbeat.forget();
      this.#reader.restart(new Error(`the stream ${this.#names.stream} stopped delivering`));
    }
    // Whoever deletes and redeclares an exchange takes our binding with it, and RabbitMQ tells nobody.
    const { session } = this.#reader;
    if (session && now - this.#lastAt.declaration > REDECLARE_MS) {
      this.#lastAt.declaration = now;
      declareLog(session, this.settings).catch((error: unknown) => session.fail(error));
    }
  }

  #appendMarker(): void {
    this.#lastAt.marker = performance.now();
    // A failure shows in the publisher's status, and the next tick tries again.
    this.#heartbeat
      .append(this.#claim.epoch, this.#cursor?.offset)
      .catch((error: unknown) => this.#repair(error));
  }

  /** A new session declares what is missing. One that is still being set up must get to finish. */
  #repair(error: unknown): void {
    if (error instanceof UnroutableError) this.#reader.session?.fail(error);
  }
}
