import { Queue, type Position } from '@roomcast/shared';
import type { LogMarker } from '../log/log.ts';
import { formatPosition } from '../log/position.ts';
import { SeenIds } from '../log/seen-ids.ts';
import { History } from './history.ts';
import type { LogView } from './recovery.ts';

export interface HistoryOptions {
  readonly history: number;
  readonly historyBytes: number;
  readonly historyIds: number;
}

/** A window needs no finer clock than this many steps, however many nodes append markers. */
const STEPS_PER_WINDOW = 1000;
/** Every record has a check, and only triggers count towards history's size, so checks need a bound of their own. */
const LEAST_MAX_CHECKS = 500_000;
const HISTORY_BYTES_PER_CHECK = 128;
const UNDELIVERED_SHARE = 1 / 16;

/** Finds the offset before which records are older than some span of the log's time. */
class TimeWindow {
  readonly #markers = new Queue<{ offset: number; elapsed: number }>();
  #step = -1;

  /** Gives the offset of the latest marker that has now left the window, or -1 if none has. */
  advance(marker: { offset: number; elapsed: number }, spanMs: number): number {
    const { offset, elapsed } = marker;
    const step = Math.floor((elapsed / spanMs) * STEPS_PER_WINDOW);
    if (step !== this.#step) this.#markers.push({ offset, elapsed });
    this.#step = step;
    let horizon = -1;
    while ((this.#markers.at(0)?.elapsed ?? Infinity) < elapsed - spanMs)
      horizon = this.#markers.shift()!.offset;
    return horizon;
  }
}

/** How far this node has read the log, and what it remembers of the window before that. */
export class Timeline implements LogView {
  epoch = '';
  /** The offset of the last entry or marker that was read. */
  head = -1;
  /** False until history has been refilled, at the start and after records were lost. */
  isCaughtUp = false;
  history!: History;
  /** Duplicates and invalid triggers, for the trace. They are kept apart, so that they cost no replay its triggers. */
  undelivered!: History;
  ids!: SeenIds;
  #historyWindow!: TimeWindow;
  #idWindow!: TimeWindow;
  /** The offset of the record that the head is in. */
  #lastRecord = -1;
  /** One for each record up to the head. It is stored inverted, so below 0, where positions must not show it. */
  #checks!: Queue<number | undefined>;
  #showsChecks = true;
  readonly #maxChecks: number;

  constructor(private readonly options: HistoryOptions) {
    this.#maxChecks = Math.max(LEAST_MAX_CHECKS, Math.ceil(options.historyBytes / HISTORY_BYTES_PER_CHECK));
    this.restart('', -1);
  }

  get floor(): number {
    return this.history.floor;
  }

  restart(epoch: string, offset: number): void {
    this.epoch = epoch;
    this.isCaughtUp = false;
    this.ids = new SeenIds(this.options.historyIds);
    [this.#historyWindow, this.#idWindow] = [new TimeWindow(), new TimeWindow()];
    this.skipTo(offset);
  }

  /** Nothing up to this offset can be replayed. Ids stay known. */
  skipTo(offset: number): void {
    this.head = this.#lastRecord = offset;
    this.history = new History(this.options.historyBytes, offset);
    this.undelivered = new History(this.options.historyBytes * UNDELIVERED_SHARE, offset);
    this.#checks = new Queue();
  }

  /** Call it for every entry and marker. */
  advance({ offset, check }: { offset: number; check: number }): void {
    this.head = offset;
    if (offset <= this.#lastRecord) return;
    while (++this.#lastRecord < offset) this.#checks.push(undefined);
    this.#checks.push(this.#showsChecks ? check : ~check);
    if (this.#checks.length <= this.#maxChecks) return;
    this.history.raiseFloor(this.#lastRecord - this.#maxChecks + 1);
    this.#trimChecks();
  }

  /** Forgets what is older than the window. The ids go by the settings of the log, so all nodes drop the same repeats. */
  mark(marker: LogMarker): void {
    const { history, historyIds, hasFirstReleaseNode } = marker.rules;
    // A node of the first release would not know a position with a check, and would make its client refetch.
    this.#showsChecks = !hasFirstReleaseNode;
    this.advance(marker);
    const horizon = this.#historyWindow.advance(marker, this.options.history);
    this.history.evictUpTo(horizon);
    this.undelivered.evictUpTo(horizon);
    this.ids.forgetUpTo(this.#idWindow.advance(marker, history));
    this.ids.resize(historyIds);
    this.#trimChecks();
  }

  checkAt(offset: number): number | undefined {
    const stored = this.#storedCheck(offset);
    return stored !== undefined && stored < 0 ? ~stored : stored;
  }

  position(offset = this.head): Position {
    const stored = this.#storedCheck(offset) ?? -1;
    return formatPosition({ epoch: this.epoch, offset, check: stored < 0 ? undefined : stored });
  }

  #storedCheck(offset: number): number | undefined {
    return this.#checks.at(this.#checks.length - 1 - (this.#lastRecord - Math.ceil(offset)));
  }

  #trimChecks(): void {
    while (this.#checks.length > this.#lastRecord - this.floor + 1) this.#checks.shift();
  }
}
