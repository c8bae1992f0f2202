import { QUEUE_TREND_STEP_MS, type Queue, type QueueReading } from '@roomcast/shared/api';
import type { Broker } from '../platform/broker/broker.ts';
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

const identity = ({ kind, name, node }: QueueReading): string => `${kind} ${name} ${node}`;

/** The queues that operators watch. Every source is read each five seconds, for trends and alerts. */
export class Queues {
  /** As of the last reading. */
  latest: QueueReading[] = [];
  readonly #sources: (() => Promise<QueueReading[]>)[] = [];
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
      const found = await broker.inspectQueue(name);
      if (!found) return this.#unread(name, kind, 'RabbitMQ has no such queue');
      return this.reading(name, kind, found.messageCount, found.consumerCount);
    } catch (error) {
      return this.#unread(name, kind, (error as Error).message);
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
