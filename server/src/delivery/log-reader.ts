import { EventEmitter } from 'node:events';
import { InvalidTriggerError, type Command, type Position } from '@roomcast/shared';
import type { Log, LogEvent } from '../log/log.ts';
import {
  idOfMessage,
  readRecord,
  type LogRecord,
  type RecordedTrigger,
  type RecordLimits,
} from '../log/records.ts';
import { throttledWarn, type Logger, type Warn } from '../platform/logger.ts';
import type { Delivery } from './delivery.ts';
import { hasExpired, type Trigger } from './trigger.ts';

/** Listeners run on the hot path: they must be quick and must not throw. */
interface LogReaderEvents {
  /** Not emitted while history is being refilled. */
  trigger: [trigger: Trigger];
  /** Emitted on every node with the same position, also while history is being refilled. */
  'invalid-trigger': [record: LogRecord, position: Position, error: InvalidTriggerError];
  /** Every earlier trigger has been handed to its subscribers, and no later one. */
  command: [command: Command];
  /** Offsets start anew, and records may have been lost. */
  'history-lost': [];
  /** History is whole again. */
  'caught-up': [];
  /** A batch of triggers has been written; the oldest had been on this node for `delayMs`. */
  delivered: [delayMs: number];
}

/** A turn reads this much at most, so that sockets are served in between. */
const TURN_BYTES = 256 * 1024;
const TURN_DELIVERIES = 200_000;
/** The rest after a full turn while someone is behind: 16 MiB a second, so that history outlasts a burst. */
const PACING_MS = 16;

/** Reads the log in turns: parse, drop duplicates, remember, deliver, write. */
export class LogReader extends EventEmitter<LogReaderEvents> {
  #isScheduled = false;
  readonly #warn: Warn;

  constructor(
    private readonly log: Pick<Log, 'open' | 'take' | 'status'>,
    private readonly delivery: Delivery,
    private readonly limits: RecordLimits,
    private readonly logger: Logger,
  ) {
    super();
    this.#warn = throttledWarn(logger);
  }

  start(): void {
    this.log.open(() => {
      if (this.#isScheduled) return;
      this.#isScheduled = true;
      setImmediate(this.#turn);
    });
  }

  readonly #turn = (): void => {
    const { scheduler } = this.delivery;
    let [bytes, deliveries, oldest] = [0, 0, Infinity];
    let event: LogEvent | undefined;
    while (bytes < TURN_BYTES && deliveries < TURN_DELIVERIES && (event = this.log.take())) {
      if (event.kind !== 'record') {
        this.#follow(event);
        continue;
      }
      bytes += event.body.length;
      oldest = Math.min(oldest, event.arrivedAt);
      deliveries += this.#read(event);
    }
    this.delivery.settle();
    scheduler.flush();
    if (deliveries > 0) this.emit('delivered', performance.now() - oldest);

    this.#isScheduled = event !== undefined;
    if (!this.#isScheduled) return;
    if (scheduler.behind > 0) setTimeout(this.#turn, (PACING_MS * bytes) / TURN_BYTES);
    else setImmediate(this.#turn);
  };

  #follow(event: Exclude<LogEvent, LogRecord>): void {
    const { timeline } = this.delivery;
    this.delivery.settle();
    if (event.kind === 'marker') {
      timeline.mark(event.offset, event.time);
      if (event.sentAt !== undefined) this.delivery.reviewAhead(event.sentAt);
    } else if (event.kind === 'start') {
      timeline.restart(event.epoch, event.offset);
      this.emit('history-lost');
    } else {
      timeline.isCaughtUp = true;
      this.emit('caught-up');
      this.logger.info(
        { log: this.log.status.kind, history: timeline.history.length },
        'caught up with the log',
      );
    }
  }

  /** Gives the number of subscriptions that the record reached. */
  #read(record: LogRecord): number {
    const { timeline, counters, trace } = this.delivery;
    timeline.head = record.offset;
    if (timeline.isCaughtUp) counters.records++;
    let content: RecordedTrigger | Command;
    try {
      content = readRecord(record, this.limits);
    } catch (error) {
      if (!(error instanceof InvalidTriggerError)) throw error;
      const position = timeline.position();
      if (timeline.isCaughtUp) counters.outcomes.invalid++;
      this.#warn(
        { position, trigger: idOfMessage(record.properties), exchange: record.exchange, fault: error.fault },
        `invalid trigger: ${error.message}`,
      );
      this.emit('invalid-trigger', record, position, error);
      return 0;
    }
    if (!('command' in content)) return this.#accept(content, record);
    this.delivery.settle();
    trace?.(
      { command: content.command, user: content.userId, position: timeline.position() },
      'read a command',
    );
    this.emit('command', content);
    return 0;
  }

  #accept(content: RecordedTrigger, record: LogRecord): number {
    const { data, id, wildcards, expiresAt, textBytes } = content;
    const { timeline, counters, trace } = this.delivery;
    const { offset } = record;
    // History then holds no copy of a room that has subscribers, which spares the garbage collector most of its work.
    const rooms = content.rooms.map((room) => this.delivery.rooms.rooms.get(room.key) ?? room);
    const trigger: Trigger = { offset, id, rooms, data, wildcards: wildcards ?? record.wildcards, expiresAt };
    const isRepeat = id !== undefined && timeline.ids.repeats(id, offset);
    const outcome = isRepeat ? 'duplicate' : hasExpired(trigger) ? 'expired' : 'accepted';
    if (outcome === 'accepted') timeline.history.add(trigger, textBytes);
    if (!timeline.isCaughtUp) return 0;
    trace?.(
      { trigger: id, position: timeline.position(), exchange: record.exchange, outcome },
      'read a trigger',
    );
    counters.outcomes[outcome]++;
    if (outcome !== 'accepted') return 0;
    this.emit('trigger', trigger);
    const reached = this.delivery.deliver(trigger);
    trace?.({ trigger: id, position: timeline.position(), subscriptions: reached }, 'matched a trigger');
    return reached;
  }
}
