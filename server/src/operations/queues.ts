import { ACCESS_REFUSED, replyCodeOf } from '@roomcast/amqp';
import { QUEUE_TREND_STEP_MS, type Queue, type QueueReading } from '@roomcast/shared/api';
import type { Broker } from '../platform/broker/broker.ts';
import { kindOfQueue, type QueueKind } from '../platform/broker/queue-kind.ts';
import type { Logger } from '../platform/logger.ts';
import { withDeadline } from '../platform/waiting.ts';
import { grade } from './health.ts';

interface DepthThresholds {
  readonly queueDepthWarning: number;
  readonly queueDepthCritical: number;
  readonly deadLetterWarning: number;
  readonly deadLetterCritical: number;
}

type QueueSource = () => QueueReading[] | Promise<QueueReading[]>;

const TREND_LENGTH = 60;
/** Before the charts' first point. */
const FIRST_READING_MS = 800;
const SOURCE_TIMEOUT_MS = 2000;
/** To ask a queue whether it is a stream is an error in RabbitMQ's log, so the answer is kept. */
const KIND_LASTS_MS = 3_600_000;
const PERHAPS_A_STREAM = "; if this is a stream, let Roomcast's user read it, so that a node can tell";

export const MAY_NOT_LOOK =
  'from 4.2.6, RabbitMQ lets a user look at a queue only with a permission on it: "configure" in 4.2.6 and 4.3.0, any in later versions';

const identity = ({ kind, name, node }: QueueReading): string => `${kind} ${name} ${node}`;

/** The queues that operators watch. Every source is read each five seconds, for trends and alerts. */
export class Queues {
  /** As of the last reading. */
  latest: QueueReading[] = [];
  readonly #sources: (() => Promise<QueueReading[]>)[] = [];
  /** Of the watched queues. */
  readonly #kinds = new Map<string, { kind: QueueKind | undefined; until: number }>();
  #trends = new Map<string, number[]>();
  readonly #firstReading = setTimeout(() => void this.#extendTrends(), FIRST_READING_MS).unref();
  readonly #timer = setInterval(() => void this.#extendTrends(), QUEUE_TREND_STEP_MS).unref();

  constructor(
    private readonly thresholds: DepthThresholds,
    private readonly logger: Logger,
  ) {}

  /** A source that fails or stalls leaves its queues listed with an unknown depth. */
  add(source: QueueSource): void {
    let known: QueueReading[] = [];
    let pending: Promise<QueueReading[]> | undefined;
    const read = async (): Promise<QueueReading[]> => (known = await source());
    this.#sources.push(async () => {
      try {
        const answer = (pending ??= read().finally(() => (pending = undefined)));
        return await withDeadline(
          () => answer,
          SOURCE_TIMEOUT_MS,
          () => new Error('no answer in time'),
        );
      } catch (error) {
        this.logger.debug({ err: error }, 'could not read a queue');
        return known.map(({ name, kind }) => this.#unread(name, kind, (error as Error).message));
      }
    });
  }

  /** A reading whose status follows the thresholds for depth. */
  reading(name: string, kind: QueueReading['kind'], depth: number, consumers: number | null): QueueReading {
    const { thresholds } = this;
    const status =
      kind === 'dead-letters'
        ? grade(depth, thresholds.deadLetterWarning, thresholds.deadLetterCritical)
        : grade(depth, thresholds.queueDepthWarning, thresholds.queueDepthCritical);
    const detail = status === 'ok' ? null : `${depth} messages wait`;
    return { name, kind, node: null, depth, consumers, lag_ms: null, status, detail };
  }

  /** Asks RabbitMQ about a queue, without taking a message from it. Never rejects. */
  async inspect(broker: Broker, name: string, kind: QueueReading['kind']): Promise<QueueReading> {
    try {
      const found = await broker.inspect((session) => session.check((channel) => channel.checkQueue(name)));
      if (!found) {
        this.#kinds.delete(name);
        return this.#unread(name, kind, 'RabbitMQ has no such queue');
      }
      const reading = this.reading(name, kind, found.messageCount, found.consumerCount);
      return kind === 'watched' && found.messageCount > 0
        ? await this.#unlessStream(broker, reading)
        : reading;
    } catch (error) {
      const isRefused = replyCodeOf(error) === ACCESS_REFUSED;
      return this.#unread(name, kind, isRefused ? MAY_NOT_LOOK : (error as Error).message);
    }
  }

  /** Reads every source now. */
  async list(): Promise<Queue[]> {
    this.latest = (await Promise.all(this.#sources.map((read) => read()))).flat();
    return this.latest.map((reading) => ({ ...reading, trend: this.#trends.get(identity(reading)) ?? [] }));
  }

  close(): void {
    clearTimeout(this.#firstReading);
    clearInterval(this.#timer);
  }

  /** A stream keeps its messages after they are read, so their number says nothing of what waits. */
  async #unlessStream(broker: Broker, reading: QueueReading): Promise<QueueReading> {
    const { name, depth, detail } = reading;
    let known = this.#kinds.get(name);
    if (!known || performance.now() > known.until) {
      const kind = await broker.inspect((session) => kindOfQueue(session, name));
      this.#kinds.set(name, (known = { kind, until: performance.now() + KIND_LASTS_MS }));
    }
    if (known.kind === 'unknown') return { ...reading, detail: detail && detail + PERHAPS_A_STREAM };
    if (known.kind !== 'stream' && known.kind !== 'remote-stream') return reading;
    const kept = `A stream that keeps ${depth} messages. RabbitMQ does not tell how many its readers have yet to read`;
    return { ...reading, depth: null, status: 'ok', detail: kept };
  }

  #unread(name: string, kind: QueueReading['kind'], detail: string): QueueReading {
    return { name, kind, node: null, depth: null, consumers: null, lag_ms: null, status: 'warning', detail };
  }

  async #extendTrends(): Promise<void> {
    const trends = (await this.list()).map((queue): [string, number[]] => {
      const value = queue.lag_ms ?? queue.depth;
      return [identity(queue), value === null ? queue.trend : [...queue.trend, value].slice(-TREND_LENGTH)];
    });
    this.#trends = new Map(trends);
  }
}
