import { randomUUID } from 'node:crypto';
import type { Broker } from '../../platform/broker/broker.ts';
import type { Clock } from '../../platform/cluster/clock.ts';
import { NewerFormatError, UnavailableError } from '../../platform/errors.ts';
import type { Logger } from '../../platform/logger.ts';
import type { StreamRecord } from '../../platform/streams/backend.ts';
import type { ReplicatedStream, StreamEvent } from '../../platform/streams/replicated-stream.ts';
import { createStream } from '../../platform/streams/streams.ts';
import type { LetterIndex } from './letter-index.ts';
import { decodeRecord, encodeRecord, FRAMING_BYTES, type LetterRecord } from './records.ts';

/** How long the dead letters of a node that died stay out of others' reach. */
export const CLAIM_MS = 20_000;
/** A marker this often shows up a consumer that has gone silent. */
const MARKER_MS = 30_000;

function outOfReach(cause: unknown): never {
  if (!(cause instanceof UnavailableError)) throw cause;
  throw new UnavailableError(`the dead letters are out of reach: ${cause.message}`, { cause });
}

/** The one order in which all changes to the dead letters happen: a stream that every node applies to its own index. */
export class LetterJournal {
  /** Whether the index has caught up at any time since this node started. */
  wasCaughtUp = false;
  /** Whether the dead letters that the stream does not know are to be archived instead of appended again. */
  distrustsIndex = true;
  readonly #stream: ReplicatedStream;

  /** The stream keeps its last `streamBytes`, and nothing by age: only a node's appends can push a record out. */
  constructor(
    readonly index: LetterIndex,
    broker: Broker | undefined,
    private readonly streamBytes: number,
    private readonly clock: Clock,
    private readonly logger: Logger,
  ) {
    this.#stream = createStream(broker, {
      name: 'dead-letters',
      maxBytes: streamBytes,
      segments: 64,
      markers: { intervalMs: MARKER_MS, create: () => ({ body: encodeRecord({ type: 'marker' }) }) },
      bookmark: () => index.bookmark,
    });
    // Whatever held a claim ended with the last process.
    if (!this.#stream.isDurable) index.releaseClaims();
    index.database.on('replaced', () => {
      this.wasCaughtUp = false;
      this.#stream.restart(new Error("the dead letters' index was corrupt"));
    });
    this.#stream.follow((events) => this.#apply(events));
  }

  /** Why nothing can be changed now, if that is so. */
  get problem(): string | undefined {
    return this.#stream.problem;
  }

  /** A dead letter whose `stream_at` is below this must be appended again, or the stream would lose it. */
  get renewBelow(): number {
    return Math.max(0, (this.index.bookmark?.bytes ?? 0) - this.streamBytes / 2);
  }

  /** Resolves once the index has caught up. After a short wait, it rejects instead. */
  caughtUp(): Promise<void> {
    return this.#stream.caughtUp().catch(outOfReach);
  }

  /** Resolves once the records are stored for good and this node's index shows them. */
  append(records: readonly LetterRecord[]): Promise<void> {
    return this.#stream
      .appendAndRead(records.map((record) => ({ body: encodeRecord(record) })))
      .catch(outOfReach);
  }

  /**
   * Runs `work` on those of the ids that nobody else in the cluster is working on, appends the records that it
   * returns, and gives back the ids that it had. Nothing is removed before `work` has ended, so a node that dies
   * here leaves its dead letters listed.
   */
  async withClaim(
    ids: readonly string[],
    work: (held: string[]) => Promise<LetterRecord[]> | LetterRecord[],
  ): Promise<string[]> {
    const claim = randomUUID();
    const at = this.clock.now();
    const release: LetterRecord = { type: 'released', claim };
    await this.append([{ type: 'claimed', claim, ids: [...ids], at, until: at + CLAIM_MS }]);
    const held = this.index.find(ids).flatMap((letter) => (letter.claim === claim ? [letter.id] : []));
    if (held.length === 0) return held;
    let records: LetterRecord[];
    try {
      if (this.clock.now() > at + CLAIM_MS / 2) throw new UnavailableError('the broker answers too slowly');
      records = await work(held);
    } catch (error) {
      // If this fails too, the claim runs out by itself.
      await this.append([release]).catch(() => undefined);
      throw error;
    }
    await this.append([...records, release]);
    return held;
  }

  close(): Promise<void> {
    return this.#stream.close();
  }

  /** The bookmark moves in the same transaction, so each record counts once through any crash. */
  #apply(events: StreamEvent[]): void {
    const { index } = this;
    index.database.transaction(() => {
      let { bookmark } = index;
      for (const event of events) {
        if (event.kind === 'record') {
          const before = bookmark?.bytes ?? 0;
          const record = this.#decode(event);
          if (record) index.apply(record, before);
          const bytes = before + event.body.length + FRAMING_BYTES;
          // Embedded, the index is all there is, and no record has a place to be found at again.
          if (this.#stream.isDurable)
            bookmark = { offset: event.offset, id: String(event.properties.messageId), bytes };
        } else if (event.kind === 'start' && event.cause !== 'first') {
          // Only an index that followed the old stream to its end holds nothing that others have resolved.
          this.distrustsIndex = !(event.cause === 'rewound' && this.wasCaughtUp);
          index.startOver();
          bookmark = undefined;
        }
      }
      if (bookmark) index.setBookmark(bookmark);
    });
    this.wasCaughtUp ||= this.#stream.readProblem === undefined;
  }

  /** A newer node's record stops the reading: to skip it could bring back what that node resolved. */
  #decode({ body, offset }: StreamRecord): LetterRecord | undefined {
    try {
      return decodeRecord(body);
    } catch (error) {
      if (error instanceof NewerFormatError) throw error;
      this.logger.warn(
        { offset },
        "skipped a message in the dead letters' stream that Roomcast did not write",
      );
      return undefined;
    }
  }
}
