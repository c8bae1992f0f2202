import { EventEmitter } from 'node:events';
import { Queue } from '@roomcast/shared';
import { z } from 'zod';
import type { LogReader } from '../../delivery/log-reader.ts';
import type { Timeline } from '../../delivery/timeline.ts';
import type { Log } from '../../log/log.ts';
import type { Cluster } from '../../platform/cluster/cluster.ts';

/** A place in the log. What bears it follows every record up to there. */
export const stampSchema = z.object({ epoch: z.string(), offset: z.number() });
export type Stamp = z.infer<typeof stampSchema>;

export interface LogOrderParts {
  readonly log: Pick<Log, 'mark' | 'status'>;
  readonly reader: Pick<LogReader, 'on'>;
  readonly timeline: Pick<Timeline, 'epoch' | 'head' | 'isCaughtUp'>;
  readonly cluster: Pick<Cluster, 'members'>;
}

interface Held {
  readonly stamp: Stamp;
  readonly bytes: number;
  readonly at: number;
  readonly done: (isReached: boolean) => void;
}

/** A node appends at most 50 markers a second for this, and all nodes together 200. */
const LEAST_GAP_MS = 20;
const GAP_MS_PER_NODE = 5;
const MAX_HELD_BYTES = 64 * 2 ** 20;
export const MAX_WAIT_MS = 10_000;

/**
 * Orders what does not travel in the log against the revocations that do. The sender's node first reads all that the
 * log held, which gives a stamp. Any other node then holds the message until it has read as far as that stamp.
 */
export class LogOrder extends EventEmitter<{
  /** This node has obeyed every command that the log held at `through`, by `performance.now()`. */
  read: [through: number, stamp: Stamp];
}> {
  readonly #held = new Queue<Held>();
  #heldBytes = 0;
  #isFollowing = false;
  #isRequested = false;
  #markedAt = -Infinity;
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(private readonly parts: LogOrderParts) {
    super();
  }

  /** Makes a `read` follow that covers this moment, as soon as the log allows. */
  request(): void {
    if (this.#isRequested || this.#isClosed) return;
    this.#isRequested = true;
    const { log, cluster } = this.parts;
    // An embedded log confirms a command only once the node has obeyed it.
    if (log.status.kind === 'embedded') {
      return void setImmediate(() => {
        this.#isRequested = false;
        this.#emitRead(performance.now());
      });
    }
    this.#follow();
    const gap = Math.max(LEAST_GAP_MS, GAP_MS_PER_NODE * cluster.members.length);
    const mark = (): void => {
      this.#markedAt = performance.now();
      this.#isRequested = !log.mark();
      if (this.#isRequested) this.#timer = setTimeout(mark, gap);
    };
    this.#timer = setTimeout(mark, Math.max(0, this.#markedAt + gap - performance.now()));
  }

  /** Calls `done` once this node has read up to the stamp, in the order of the calls, or with false if it can't wait. */
  hold(stamp: Stamp, bytes: number, done: Held['done']): void {
    this.#follow();
    if (this.#heldBytes > MAX_HELD_BYTES) done(false);
    else {
      this.#held.push({ stamp, bytes, at: performance.now(), done });
      this.#heldBytes += bytes;
    }
    this.#release();
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
  }

  /** A stamp is always a marker's place, so no other record can release anything. */
  #follow(): void {
    if (this.#isFollowing) return;
    this.#isFollowing = true;
    this.parts.reader.on('caught-up', () => this.#release());
    this.parts.reader.on('marker', ({ sentAt }) => {
      this.#release();
      if (sentAt !== undefined && this.parts.timeline.isCaughtUp) this.#emitRead(sentAt);
    });
  }

  #emitRead(through: number): void {
    const { epoch, head } = this.parts.timeline;
    if (!this.#isClosed) this.emit('read', through, { epoch, offset: head });
  }

  #release(): void {
    const { epoch, head, isCaughtUp } = this.parts.timeline;
    for (let first; (first = this.#held.at(0));) {
      const { stamp } = first;
      // Of two epochs the greater is the later, and every connection was checked again when it began.
      const isReached = isCaughtUp && (stamp.epoch === epoch ? stamp.offset <= head : stamp.epoch < epoch);
      if (!isReached && performance.now() - first.at < MAX_WAIT_MS) return;
      this.#held.shift();
      this.#heldBytes -= first.bytes;
      first.done(isReached);
    }
  }
}
