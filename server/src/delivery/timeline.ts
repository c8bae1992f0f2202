import { Queue, type Position } from '@roomcast/shared';
import { formatPosition } from '../log/position.ts';
import { SeenIds } from '../log/seen-ids.ts';
import { History } from './history.ts';
import type { LogView } from './recovery.ts';

export interface HistoryOptions {
  readonly history: number;
  readonly historyBytes: number;
  readonly historyIds: number;
}

/** The window needs no finer clock than this many steps, however many nodes append markers. */
const STEPS_PER_WINDOW = 1000;

/** How far this node has read the log, and what it remembers of the window before that. */
export class Timeline implements LogView {
  epoch = '';
  /** The offset of the last record that was read. */
  head = -1;
  /** False until history has been refilled, at the start and after records were lost. */
  isCaughtUp = false;
  history!: History;
  ids!: SeenIds;
  #markers!: Queue<{ offset: number; time: number }>;
  #step = 0;

  constructor(private readonly options: HistoryOptions) {
    this.restart('', -1);
  }

  get floor(): number {
    return this.history.floor;
  }

  restart(epoch: string, offset: number): void {
    this.epoch = epoch;
    this.head = offset;
    this.isCaughtUp = false;
    this.history = new History(this.options.historyBytes, offset);
    this.ids = new SeenIds(this.options.historyIds);
    this.#markers = new Queue();
    this.#step = 0;
  }

  /** Forgets what precedes a marker that is older than the window. Markers give all nodes one clock. */
  mark(offset: number, time: number): void {
    this.head = offset;
    const step = Math.floor((time / this.options.history) * STEPS_PER_WINDOW);
    if (step <= this.#step) return;
    this.#step = step;
    this.#markers.push({ offset, time });
    while ((this.#markers.at(0)?.time ?? Infinity) < time - this.options.history) {
      const horizon = this.#markers.shift()?.offset ?? -1;
      this.history.evictUpTo(horizon);
      this.ids.forgetUpTo(horizon);
    }
  }

  position(offset = this.head): Position {
    return formatPosition({ epoch: this.epoch, offset });
  }
}
