import type { ParsedRoom } from '@roomcast/shared';
import type { Tail, TailedTrigger } from '@roomcast/shared/api';
import type { LogReader } from '../../delivery/log-reader.ts';
import type { Timeline } from '../../delivery/timeline.ts';
import { matchingRoom, type Trigger } from '../../delivery/trigger.ts';

const TRIGGERS_PER_UPDATE = 20;
const MAX_DATA_LENGTH = 4096;

/** Samples the triggers that would reach a subscription to one room. Every node reads them all. */
export class RoomTail {
  #triggers: TailedTrigger[] = [];
  #skipped = 0;

  constructor(
    private readonly reader: LogReader,
    private readonly timeline: Timeline,
    readonly room: ParsedRoom,
  ) {
    reader.on('trigger', this.#see);
  }

  /** What came since the last call. */
  take(): Tail {
    const tail = { key: this.room.key, triggers: this.#triggers, skipped: this.#skipped };
    [this.#triggers, this.#skipped] = [[], 0];
    return tail;
  }

  close(): void {
    this.reader.off('trigger', this.#see);
  }

  readonly #see = (trigger: Trigger): void => {
    const { id, data, offset } = trigger;
    const matched = matchingRoom(trigger, this.room);
    if (!matched) return;
    if (this.#triggers.length >= TRIGGERS_PER_UPDATE) return void this.#skipped++;
    this.#triggers.push({
      position: this.timeline.position(offset),
      at: new Date().toISOString(),
      id: id ?? null,
      key: matched.key,
      data: data.slice(0, MAX_DATA_LENGTH),
      truncated: data.length > MAX_DATA_LENGTH,
      except_client: trigger.exceptClient,
    });
  };
}
