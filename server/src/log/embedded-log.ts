import { Queue } from '../queue.ts';
import {
  LogUnavailableError,
  markerInterval,
  type Log,
  type LogEntry,
  type LogEvent,
  type LogStatus,
} from './log.ts';
import { newEpoch } from './position.ts';

const MAX_UNREAD_BYTES = 64 * 2 ** 20;
const BYTES_PER_RECORD = 256;

/** The log of a single node, in its memory. Each run is a new epoch. */
export class EmbeddedLog implements Log {
  /** A function in the queue resolves the append before it, so that publishers go at the reader's pace. */
  readonly #unread = new Queue<LogEvent | (() => void)>();
  #unreadBytes = 0;
  #offset = -1;
  #lagMs = 0;
  #onReadable: (() => void) | undefined;
  #markers: NodeJS.Timeout | undefined;

  constructor(private readonly historyMs: number) {}

  get status(): LogStatus {
    const readProblem = this.#onReadable ? undefined : 'the log is not open';
    const isFull = this.#unreadBytes > MAX_UNREAD_BYTES;
    const writeProblem = isFull ? 'triggers arrive faster than this node delivers them' : readProblem;
    return { kind: 'embedded', readProblem, writeProblem, lagMs: this.#unreadBytes > 0 ? this.#lagMs : 0 };
  }

  open(onReadable: () => void): void {
    this.#onReadable = onReadable;
    this.#unread.push({ kind: 'start', epoch: newEpoch(), offset: this.#offset });
    this.#unread.push({ kind: 'caught-up' });
    this.#markers = setInterval(() => {
      this.#unread.push({ kind: 'marker', offset: ++this.#offset, time: Date.now() });
      onReadable();
    }, markerInterval(this.historyMs));
    onReadable();
  }

  take(): LogEvent | undefined {
    let next = this.#unread.shift();
    for (; typeof next === 'function'; next = this.#unread.shift()) next();
    if (next?.kind === 'record') {
      this.#unreadBytes -= next.body.length + BYTES_PER_RECORD;
      this.#lagMs = performance.now() - next.arrivedAt;
    }
    return next;
  }

  append(entries: readonly LogEntry[]): Promise<void> {
    const { writeProblem } = this.status;
    if (writeProblem !== undefined) return Promise.reject(new LogUnavailableError(writeProblem));
    const arrivedAt = performance.now();
    for (const { body, id, wildcards } of entries) {
      this.#unreadBytes += body.length + BYTES_PER_RECORD;
      this.#unread.push({
        kind: 'record',
        offset: ++this.#offset,
        body,
        wildcards,
        exchange: '',
        routingKey: '',
        properties: { messageId: id },
        arrivedAt,
      });
    }
    return new Promise((resolve) => {
      this.#unread.push(resolve);
      this.#onReadable?.();
    });
  }

  close(): void {
    clearInterval(this.#markers);
    this.#onReadable = undefined;
  }
}
