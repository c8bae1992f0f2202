import { EventEmitter } from 'node:events';
import {
  InvalidTriggerError,
  type Command,
  type ExpectedReceipt,
  type ParsedTrigger,
} from '@roomcast/shared';
import { SOURCES } from '../log/entry-source.ts';
import { expirationTime } from '../log/expiration.ts';
import type { Log, LogEvent, LogMarker } from '../log/log.ts';
import type { LogPosition } from '../log/position.ts';
import { idOfMessage, readRecord, withoutQuotedBody, type LogRecord } from '../log/records.ts';
import { throttledWarn, type Logger, type Warn } from '../platform/logger.ts';
import { RecentProblem } from '../platform/recent-problem.ts';
import type { Delivery } from './delivery.ts';
import { hasExpired, type Trigger } from './trigger.ts';

/** Listeners run on the hot path: they must be quick and must not throw. */
interface LogReaderEvents {
  /** Not emitted while history is being refilled. */
  trigger: [trigger: Trigger];
  /** Before its delivery. Also if it has expired, and while history is being refilled. */
  'expects-receipt': [trigger: Trigger, expected: ExpectedReceipt];
  /** Emitted on every node with the same position, also while history is being refilled. */
  'invalid-trigger': [record: LogRecord, position: LogPosition, error: InvalidTriggerError];
  /** The same for `count` records that can't be read at all. The position is the last one's. */
  unreadable: [position: LogPosition, count: number, reason: string];
  /** Every earlier trigger has been handed to its subscribers, and no later one. */
  command: [command: Command];
  /** Everything before it has been obeyed. */
  marker: [marker: LogMarker];
  /** Comes just before `history-lost`, while the timeline is still as it was. */
  'losing-history': [];
  /** A row of the PostgreSQL outbox is in the log. Also emitted while history is being refilled. */
  'outbox-row': [triggerId: string];
  /** Records may have been lost, and no position from before can be recovered. */
  'history-lost': [];
  /** History is whole again. */
  'caught-up': [];
  /** A valid trigger with a `traceparent` has been handed to so many subscriptions. The turn's writes follow. */
  traced: [record: LogRecord, id: string | undefined, outcome: string, subscriptions: number];
  /** A batch of triggers has been written; the oldest had been on this node for `delayMs`. */
  delivered: [delayMs: number];
}

/** A turn reads this much at most, so that sockets are served in between. */
const TURN_BYTES = 256 * 1024;
const TURN_DELIVERIES = 200_000;
/** The rest after a full turn while someone is behind: 16 MiB a second, so that history outlasts a burst. */
const PACING_MS = 16;
const LONGEST_REST_MS = 100;
/** Of an invalid trigger's body. Its dead letter has all of it. */
const KEPT_BODY_LENGTH = 2048;

/** A stack trace costs more than the parsing, and a sender can make every record fail. */
function parse(record: LogRecord): ParsedTrigger | Command {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return readRecord(record, record.limits);
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** What history keeps of a record that is no trigger. Its data is its fault and the start of its body. */
function asInvalid({ offset, body, properties, wildcards, source }: LogRecord, error: Error): Trigger {
  const start =
    typeof body === 'string' ? body.slice(0, KEPT_BODY_LENGTH) : body.toString('utf8', 0, KEPT_BODY_LENGTH);
  const data = JSON.stringify([error.message, start]);
  return {
    offset,
    id: idOfMessage(properties) ?? statedId(start),
    rooms: [],
    data,
    wildcards,
    source,
    expiresAt: Infinity,
  };
}

/** So that a trigger that is JSON, and wrong in another way, can be found by its id. */
function statedId(text: string): string | undefined {
  try {
    const { id } = (text.includes('"id"') ? JSON.parse(text) : {}) as { id?: unknown };
    return typeof id === 'string' ? id : undefined;
  } catch {
    return undefined;
  }
}

/** Reads the log in turns: parse, drop duplicates, remember, deliver, write. */
export class LogReader extends EventEmitter<LogReaderEvents> {
  /** Why this node has told its clients to refetch lately, if it has. */
  readonly loss = new RecentProblem();
  #isScheduled = false;
  /** When the records of this turn came. While history is being refilled, all that is known is the last marker's time. */
  #time = 0;
  readonly #warn: Warn;

  constructor(
    private readonly log: Pick<Log, 'open' | 'take' | 'status'>,
    private readonly delivery: Delivery,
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
    const { scheduler, timeline, clock } = this.delivery;
    let [bytes, deliveries, oldest] = [0, 0, Infinity];
    let event: LogEvent | undefined;
    if (timeline.isCaughtUp || this.#time === 0) this.#time = Math.floor(clock.now());
    while (bytes < TURN_BYTES && deliveries < TURN_DELIVERIES && (event = this.log.take())) {
      if (event.kind !== 'record') {
        this.#follow(event);
        continue;
      }
      bytes += event.body.length;
      oldest = Math.min(oldest, event.arrivedAt);
      deliveries += this.#read(event);
    }
    this.delivery.finishTurn();
    if (deliveries > 0) this.emit('delivered', performance.now() - oldest);

    this.#isScheduled = event !== undefined;
    if (!this.#isScheduled) return;
    if (scheduler.behind > 0)
      setTimeout(this.#turn, Math.min((PACING_MS * bytes) / TURN_BYTES, LONGEST_REST_MS));
    else setImmediate(this.#turn);
  };

  #follow(event: Exclude<LogEvent, LogRecord>): void {
    const { timeline } = this.delivery;
    this.delivery.settle();
    if (event.kind === 'marker') {
      timeline.mark(event);
      if (!timeline.isCaughtUp && event.time > 0)
        this.#time = Math.floor(Math.min(event.time, this.delivery.clock.now()));
      if (event.sentAt !== undefined) this.delivery.reviewAhead(event.sentAt);
      this.emit('marker', event);
    } else if (event.kind === 'start') {
      if (timeline.isCaughtUp)
        this.#noteLoss('the log was recreated, lost its end, or dropped unread records');
      this.emit('losing-history');
      timeline.restart(event.epoch, event.offset);
      this.emit('history-lost');
    } else if (event.kind === 'skipped') {
      const count = event.through - event.from + 1;
      this.emit('losing-history');
      timeline.skipTo(event.through);
      this.#noteLoss(
        `${count} unreadable ${count === 1 ? 'record was' : 'records were'} passed over: ${event.reason}`,
      );
      this.emit('history-lost');
      this.emit('unreadable', { epoch: timeline.epoch, offset: event.through }, count, event.reason);
    } else {
      timeline.isCaughtUp = true;
      this.emit('caught-up');
      this.logger.info(
        { log: this.log.status.kind, history: timeline.history.length },
        'caught up with the log',
      );
    }
  }

  #noteLoss(cause: string): void {
    this.delivery.counters.historyLosses++;
    this.loss.note(cause);
    this.#warn({}, `clients must refetch: ${cause}`);
  }

  /** Gives the number of subscriptions that the record reached. */
  #read(record: LogRecord): number {
    const { timeline, counters, trace } = this.delivery;
    timeline.advance(record);
    if (timeline.isCaughtUp) counters.records++;
    const rowId = record.source === SOURCES.outbox ? idOfMessage(record.properties) : undefined;
    if (rowId !== undefined) this.emit('outbox-row', rowId);
    let content: ParsedTrigger | Command;
    try {
      content = parse(record);
    } catch (error) {
      if (!(error instanceof InvalidTriggerError)) throw error;
      if (timeline.isCaughtUp) counters.outcomes.invalid++;
      this.#warn(
        {
          position: timeline.position(),
          trigger: idOfMessage(record.properties),
          exchange: record.exchange,
          fault: error.fault,
        },
        `invalid trigger: ${withoutQuotedBody(error.message)}`,
      );
      timeline.undelivered.add(asInvalid(record, error), this.#time, 'invalid');
      this.emit('invalid-trigger', record, { epoch: timeline.epoch, offset: record.offset }, error);
      return 0;
    }
    if (!('command' in content)) return this.#accept(content, record);
    // A row can be drained twice, and its second disconnect would end connections that came after the first.
    if (rowId !== undefined && timeline.ids.repeats(rowId, record.offset)) return 0;
    this.delivery.settle();
    trace?.(
      { command: content.command, user: content.userId, position: timeline.position() },
      'read a command',
    );
    this.emit('command', content);
    return 0;
  }

  #accept(content: ParsedTrigger, record: LogRecord): number {
    const { data, id = idOfMessage(record.properties), wildcards, rooms, exceptClient } = content;
    const { timeline, counters, clock, trace } = this.delivery;
    const { offset } = record;
    const expiresAt = Math.min(content.expiresAt, expirationTime(record.properties, clock));
    const trigger: Trigger = {
      offset,
      id,
      rooms,
      data,
      wildcards: wildcards ?? record.wildcards,
      source: record.source,
      expiresAt,
      exceptClient,
    };
    const isRepeat = id !== undefined && timeline.ids.repeats(id, offset);
    const isExpired = timeline.isCaughtUp ? hasExpired(trigger, clock) : expiresAt <= this.#time;
    const outcome = isRepeat ? 'duplicate' : isExpired ? 'expired' : 'accepted';
    // An expired one is kept too, so that what history holds does not depend on this node's clock.
    (isRepeat ? timeline.undelivered : timeline.history).add(trigger, this.#time, outcome);
    if (content.expectReceipt && !isRepeat) this.emit('expects-receipt', trigger, content.expectReceipt);
    if (!timeline.isCaughtUp) return 0;
    trace?.(
      { trigger: id, position: timeline.position(), exchange: record.exchange, outcome },
      'read a trigger',
    );
    counters.outcomes[outcome]++;
    const isTraced = record.source.traceparent !== undefined;
    if (isTraced && outcome !== 'accepted') this.emit('traced', record, id, outcome, 0);
    if (outcome !== 'accepted') return 0;
    this.emit('trigger', trigger);
    const reached = this.delivery.deliver(trigger);
    trace?.({ trigger: id, position: timeline.position(), subscriptions: reached }, 'matched a trigger');
    if (isTraced) this.emit('traced', record, id, outcome, reached);
    return reached;
  }
}
