import { hash } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { Clock } from '../../platform/cluster/clock.ts';
import type { Expectation, ReceiptRecord } from './records.ts';

/** One trigger whose users have not all been reached, and whose webhook is not on its way. Times are by `performance.now()`. */
export interface Receipt extends Omit<Expectation, 'userIds' | 'deadline'> {
  readonly bytes: number;
  /** By the stream alone, so every node has the same. */
  readonly unreached: Set<string>;
  /** Those of them who have given this node a proof. */
  readonly proved: Set<string>;
  dueAt: number;
  /** When this node first had reason to write it to the stream. */
  seenAt: number;
  /** How this node met it in the log. One that it read while catching up may have been dealt with long ago. */
  read?: { readonly offset: number; readonly isLive: boolean } | undefined;
  /** It was in the log's past, where the node may have begun to read after a first trigger with its id. */
  mayBeRepeat?: boolean;
  /** How many bytes of the stream preceded its latest record. Undefined until it has had one. */
  recordedAt?: number;
  /** `unreached` is final. `at` is the webhook's timestamp. */
  decision?: { readonly by: string; readonly at: number; readonly readAt: number };
  isQueued?: boolean;
}

interface PendingEvents {
  changed: [receipt: Receipt];
  removed: [receipt: Receipt];
  finished: [receipt: Receipt];
}

/** What V8 needs beyond the text, rounded up. */
const BYTES_PER_RECEIPT = 1200;
const BYTES_PER_USER = 120;
/** Twice this many keys are kept at most, which take about 8 MiB. */
const FINISHED_KEPT = 50_000;

const HALF_KEY = 16;
const halfKey = (text: string): string => hash('sha256', text).slice(0, HALF_KEY);
const contentOf = (key: string): string => key.slice(0, HALF_KEY);

/** Its first half is the same for a trigger and its repeats. */
export function receiptKey(content: string, place: string): string {
  return halfKey(content) + halfKey(place);
}

function sizeOf({ triggerId, rooms, data, userIds }: Expectation): number {
  const characters = rooms.length + data.length + (triggerId?.length ?? 0);
  return userIds.reduce(
    (sum, id) => sum + BYTES_PER_USER + 2 * id.length,
    BYTES_PER_RECEIPT + 2 * characters,
  );
}

const mayBeOver = ({ read, recordedAt }: Receipt): boolean =>
  read?.isLive === false && recordedAt === undefined;

/** The receipts that are open, as the log and the stream of receipts give them. Either may be ahead of the other. */
export class PendingReceipts extends EventEmitter<PendingEvents> {
  bytes = 0;
  /** How much of the stream has been applied. */
  streamBytes = 0;
  readonly #byKey = new Map<string, Receipt>();
  #finished = [new Set<string>(), new Set<string>()] as const;
  #latestRecorded: string | undefined;
  #latestOfMarker: string | undefined;
  /** Triggers are recorded in the log's order, so the stream has had all up to this offset. */
  #recordedThrough = -Infinity;
  #droppedThrough = -Infinity;

  constructor(private readonly clock: Clock) {
    super();
  }

  get size(): number {
    return this.#byKey.size;
  }

  get latest(): string | undefined {
    return this.#latestRecorded ?? this.#latestOfMarker;
  }

  /** Oldest first. */
  all(): Receipt[] {
    return [...this.#byKey.values()];
  }

  get(key: string): Receipt | undefined {
    return this.#byKey.get(key);
  }

  expectationOf({ key, triggerId, rooms, data, unreached, dueAt }: Receipt): Expectation {
    const deadline = Math.round(this.clock.now() + dueAt - performance.now());
    return { key, triggerId, rooms, data, userIds: [...unreached], deadline };
  }

  /** Takes a trigger from the log. Gives undefined if it has been dealt with. */
  read(expectation: Expectation, offset: number, isLive: boolean): Receipt | undefined {
    const receipt = this.#open(expectation);
    if (!receipt || receipt.recordedAt !== undefined) this.#recordedThrough = offset;
    if (!receipt) return undefined;
    // What this node has timed itself depends on nobody's clock.
    if (isLive) receipt.dueAt = this.#localTime(expectation.deadline);
    receipt.read = { offset, isLive };
    receipt.mayBeRepeat = !isLive && receipt.triggerId !== null;
    return receipt;
  }

  apply({ expected = [], reached = [], due, queued = [], latest }: ReceiptRecord, bytes: number): void {
    for (const expectation of expected) this.#noteRecorded(expectation);
    for (const [key, userIds] of reached) this.#noteReached(this.get(key), userIds);
    const decision = due && { by: due.by, at: due.at, readAt: performance.now() };
    for (const key of due?.keys ?? []) {
      const receipt = this.get(key);
      if (receipt && decision) receipt.decision ??= decision;
    }
    for (const key of queued) this.finish(this.get(key));
    this.#latestOfMarker = latest ?? this.#latestOfMarker;
    this.streamBytes += bytes;
  }

  /** The stream may have lost records, so all must be written again. */
  loseStream(): void {
    for (const receipt of this.#byKey.values()) {
      if (receipt.recordedAt !== undefined)
        [receipt.recordedAt, receipt.seenAt] = [-Infinity, performance.now()];
    }
  }

  /** The log's offsets may come to mean other triggers. */
  loseLog(): void {
    this.#recordedThrough = this.#droppedThrough = -Infinity;
    for (const receipt of this.#byKey.values()) receipt.read = undefined;
  }

  /** Makes room while the node catches up with the log, at the cost of triggers that are most likely dealt with. */
  dropOld(maxBytes: number): void {
    for (const receipt of this.#byKey.values()) {
      if (this.bytes <= maxBytes) return;
      if (!mayBeOver(receipt)) continue;
      this.#droppedThrough = Math.max(this.#droppedThrough, receipt.read!.offset);
      this.#remove(receipt);
    }
  }

  /**
   * Drops the triggers that the stream has had and has forgotten. Call it only when the node has caught up with both.
   * False, once, if `dropOld` took one that the stream has not had.
   */
  dropForgotten(): boolean {
    const ofMarker = this.get(this.#latestOfMarker ?? '')?.read?.offset ?? -Infinity;
    const through = Math.max(this.#recordedThrough, ofMarker);
    for (const receipt of this.#byKey.values())
      if (mayBeOver(receipt) && receipt.read!.offset <= through) this.#remove(receipt);
    this.#dropRepeats();
    const isWhole = this.#droppedThrough <= through;
    this.#droppedThrough = -Infinity;
    return isWhole;
  }

  finish(receipt: Receipt | undefined): void {
    if (!receipt) return;
    if (this.#finished[0].size >= FINISHED_KEPT) this.#finished = [new Set(), this.#finished[0]];
    this.#finished[0].add(receipt.key);
    this.#remove(receipt);
    this.emit('finished', receipt);
  }

  /** The nodes that ran at the time knew these for duplicates, and have recorded only the first of each. */
  #dropRepeats(): void {
    const doubted = this.all().filter(
      ({ mayBeRepeat, recordedAt }) => mayBeRepeat && recordedAt === undefined,
    );
    if (doubted.length === 0) return;
    const open = this.all().flatMap(({ key, recordedAt }) => (recordedAt === undefined ? [] : key));
    const recorded = new Set([...open, ...this.#finished[0], ...this.#finished[1]].map(contentOf));
    for (const receipt of doubted) {
      receipt.mayBeRepeat = false;
      if (recorded.has(contentOf(receipt.key))) this.#remove(receipt);
    }
  }

  #remove(receipt: Receipt): void {
    this.#byKey.delete(receipt.key);
    this.bytes -= receipt.bytes;
    this.emit('removed', receipt);
  }

  #open(expectation: Expectation): Receipt | undefined {
    const known = this.get(expectation.key);
    if (known || this.#finished.some((keys) => keys.has(expectation.key))) return known;
    // A copy, since a slice would keep its whole record alive.
    const { userIds, deadline, ...trigger } = structuredClone(expectation);
    const receipt: Receipt = {
      ...trigger,
      bytes: sizeOf(expectation),
      unreached: new Set(userIds),
      proved: new Set(),
      dueAt: this.#localTime(deadline),
      seenAt: performance.now(),
    };
    this.#byKey.set(receipt.key, receipt);
    this.bytes += receipt.bytes;
    this.emit('changed', receipt);
    return receipt;
  }

  #noteRecorded(expectation: Expectation): void {
    const receipt = this.#open(expectation);
    if (!receipt) return;
    const { read, recordedAt } = receipt;
    if (recordedAt === undefined) this.#latestRecorded = receipt.key;
    if (read) this.#recordedThrough = Math.max(this.#recordedThrough, read.offset);
    if (!read?.isLive) receipt.dueAt = Math.min(receipt.dueAt, this.#localTime(expectation.deadline));
    receipt.recordedAt = this.streamBytes;
    // One that is written again names only the users who are left.
    const left = new Set(expectation.userIds);
    const gone = [...receipt.unreached].filter((userId) => !left.has(userId));
    if (gone.length > 0) this.#noteReached(receipt, gone);
  }

  #noteReached(receipt: Receipt | undefined, userIds: readonly string[]): void {
    if (!receipt || receipt.decision) return;
    for (const userId of userIds) {
      receipt.unreached.delete(userId);
      receipt.proved.delete(userId);
    }
    if (receipt.unreached.size === 0) this.finish(receipt);
    else this.emit('changed', receipt);
  }

  #localTime(deadline: number): number {
    return performance.now() + deadline - this.clock.now();
  }
}
