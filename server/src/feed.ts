import { InvalidTriggerError } from '@roomcast/shared';
import type { Hub } from './connections/hub.ts';
import type { Log, LogEvent, LogRecord } from './log/log.ts';
import { throttledWarn, type Warn } from './logger.ts';
import { hasExpired, type Trigger } from './routing/trigger.ts';
import type { Command } from './triggers/command.ts';
import { readRecord, type RecordedTrigger } from './triggers/read-record.ts';

/** Whoever the log is read for. */
export interface Audience {
  /** Whether some connection is being fed from history. */
  readonly isBehind: boolean;
  /** Gives the number of subscriptions that the trigger reached. */
  deliver(trigger: Trigger): number;
  /** Finishes those deliveries. It comes before every other call. */
  settle(): void;
  obey(command: Command): void;
  loseHistory(): void;
  /** At that time, by `performance.now()`, the log ended before this offset. */
  noteEnd(offset: number, at: number): void;
  /** History is whole again. */
  resume(): void;
  flush(): void;
}

/** A turn reads this much at most, so that sockets are served in between. */
const TURN_BYTES = 256 * 1024;
const TURN_DELIVERIES = 200_000;
/** The rest after a full turn while someone is behind: 16 MiB a second, so that history outlasts a burst. */
const PACING_MS = 16;

/** Reads the log in turns: parse, drop duplicates, remember, deliver, write. */
export class Feed {
  #isScheduled = false;
  readonly #warn: Warn;

  constructor(
    private readonly log: Log,
    private readonly audience: Audience,
    private readonly hub: Pick<Hub, 'settings' | 'rooms' | 'timeline' | 'counters' | 'events' | 'logger'>,
  ) {
    this.#warn = throttledWarn(hub.logger);
  }

  start(): void {
    this.log.open(() => {
      if (this.#isScheduled) return;
      this.#isScheduled = true;
      setImmediate(this.#turn);
    });
    this.#turn();
  }

  readonly #turn = (): void => {
    const { counters, events } = this.hub;
    const triggersBefore = counters.triggers;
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
    this.audience.settle();
    this.audience.flush();
    if (deliveries > 0)
      events.emit('delivered', performance.now() - oldest, counters.triggers - triggersBefore);

    this.#isScheduled = event !== undefined;
    if (!this.#isScheduled) return;
    if (this.audience.isBehind) setTimeout(this.#turn, (PACING_MS * bytes) / TURN_BYTES);
    else setImmediate(this.#turn);
  };

  #follow(event: Exclude<LogEvent, LogRecord>): void {
    const { timeline, logger } = this.hub;
    this.audience.settle();
    if (event.kind === 'marker') {
      timeline.mark(event.offset, event.time);
      if (event.sentAt !== undefined) this.audience.noteEnd(event.offset, event.sentAt);
    } else if (event.kind === 'start') {
      timeline.restart(event.epoch, event.offset);
      this.audience.loseHistory();
    } else {
      timeline.isCaughtUp = true;
      this.audience.resume();
      logger.info({ log: this.log.status.kind, history: timeline.history.length }, 'caught up with the log');
    }
  }

  /** Gives the number of subscriptions that the record reached. */
  #read(record: LogRecord): number {
    const { timeline, counters, events, settings } = this.hub;
    timeline.head = record.offset;
    if (timeline.isCaughtUp) counters.records++;
    let content: RecordedTrigger | Command;
    try {
      content = readRecord(record, settings);
    } catch (error) {
      if (!(error instanceof InvalidTriggerError)) throw error;
      const position = timeline.position();
      if (timeline.isCaughtUp) counters.invalidTriggers++;
      this.#warn(
        { position, exchange: record.exchange, fault: error.fault },
        `invalid trigger: ${error.message}`,
      );
      events.emit('invalid-trigger', record, position, error);
      return 0;
    }
    if (!('command' in content)) return this.#accept(content, record);
    this.audience.settle();
    this.audience.obey(content);
    return 0;
  }

  #accept(content: RecordedTrigger, record: LogRecord): number {
    const { data, id, wildcards, expiresAt, textBytes } = content;
    const { timeline, counters, events } = this.hub;
    const { offset } = record;
    // History then holds no copy of a room that has subscribers, which spares the garbage collector most of its work.
    const rooms = content.rooms.map((room) => this.hub.rooms.rooms.get(room.key) ?? room);
    const trigger: Trigger = { offset, rooms, data, wildcards: wildcards ?? record.wildcards, expiresAt };
    const isRepeat = id !== undefined && timeline.ids.repeats(id, offset);
    if (isRepeat || hasExpired(trigger)) {
      if (timeline.isCaughtUp) counters[isRepeat ? 'duplicateTriggers' : 'expiredTriggers']++;
      return 0;
    }
    timeline.history.add(trigger, textBytes);
    if (!timeline.isCaughtUp) return 0;
    counters.triggers++;
    events.emit('trigger', trigger, id);
    return this.audience.deliver(trigger);
  }
}
