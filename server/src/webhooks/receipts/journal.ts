import { MessageTooLargeError } from '@roomcast/amqp';
import type { Broker } from '../../platform/broker/broker.ts';
import type { Ask, Cluster } from '../../platform/cluster/cluster.ts';
import { throttledWarn, type Logger, type Warn } from '../../platform/logger.ts';
import type { StreamMessage } from '../../platform/streams/backend.ts';
import type { ReplicatedStream, StreamEvent } from '../../platform/streams/replicated-stream.ts';
import { createStream } from '../../platform/streams/streams.ts';
import { SHUTDOWN_WAIT_MS, waitAtMost } from '../../platform/waiting.ts';
import type { PendingReceipts, Receipt } from './pending.ts';
import { decodeReceiptRecord, encodeReceiptRecord, type Reached, type ReceiptRecord } from './records.ts';

interface JournalParts {
  readonly pending: PendingReceipts;
  readonly cluster: Cluster;
  readonly broker: Broker | undefined;
  readonly logger: Logger;
  /** The most that open receipts take in memory. */
  readonly maxBytes: number;
  /** Gets every node's proofs for these keys that the stream may not have yet. */
  readonly askForProofs: Ask<string[], Reached>;
  /** Resolves once their webhooks would outlast this node. */
  readonly send: (receipts: Receipt[]) => Promise<void>;
  /** For receipts that the stream can't take. */
  readonly giveUp: (receipts: Receipt[], cause: string) => void;
}

export const RECEIPTS_STREAM = 'receipts';
const LEAST_STREAM_BYTES = 16 * 2 ** 20;
const MARKER_MS = 30_000;
const BYTES_PER_RECORD = 200;
const BATCH_BYTES = 2 * 2 ** 20;
/** Each node lets the older ones go first. There is no leader, since the oldest may be dead or know nothing of receipts. */
const TURN_MS = 250;
const MOST_TURNS = 4;
/** When a node sends the webhook that another has not: if that one is no member, and whatever it is. */
const TAKE_OVER_MS = { gone: 2000, any: 30_000 };

const toMessage = (record: ReceiptRecord): StreamMessage => ({
  body: Buffer.from(encodeReceiptRecord(record)),
});

/** The first few that fit into one record. */
function batchOf(receipts: Receipt[]): Receipt[] {
  let bytes = 0;
  const end = receipts.findIndex((receipt) => (bytes += receipt.bytes) > BATCH_BYTES);
  return end < 0 ? receipts : receipts.slice(0, end || 1);
}

export function proofsOf(receipts: (Receipt | undefined)[]): Reached {
  return receipts.flatMap((receipt): Reached =>
    receipt?.proved.size ? [[receipt.key, [...receipt.proved]]] : [],
  );
}

/**
 * The stream in which nodes agree on who was reached. Any node may write any record, and a repeat changes nothing, so
 * whichever nodes are left finish what another began.
 */
export class ReceiptJournal {
  readonly #stream: ReplicatedStream;
  readonly #streamBytes: number;
  readonly #warn: Warn;
  /** Apart, so that waiting for a node that is gone holds up no proof. */
  readonly #running: { writing?: Promise<unknown> | undefined; deciding?: Promise<unknown> | undefined } = {};

  constructor(private readonly parts: JournalParts) {
    this.#warn = throttledWarn(parts.logger);
    this.#streamBytes = Math.max(LEAST_STREAM_BYTES, 4 * parts.maxBytes);
    this.#stream = createStream(parts.broker, {
      name: RECEIPTS_STREAM,
      maxBytes: this.#streamBytes,
      segments: 4,
      markers: { intervalMs: MARKER_MS, create: () => toMessage({ latest: parts.pending.latest }) },
    });
    this.#stream.follow((events) => events.forEach((event) => this.#read(event)));
  }

  get problem(): string | undefined {
    return this.#stream.problem;
  }

  /** Call it often, while there is no problem. */
  work(): void {
    this.#run('writing', () => this.#write());
    this.#run('deciding', () => this.#decide());
  }

  /** Leaves this node's last proofs to the others. */
  async close(): Promise<void> {
    const flush = async (): Promise<void> => {
      await Promise.all([this.#running.writing, this.#running.deciding]);
      if (this.problem === undefined) await this.#write(true);
    };
    await waitAtMost(SHUTDOWN_WAIT_MS, flush());
    await this.#stream.close();
  }

  #run(name: 'writing' | 'deciding', step: () => Promise<void>): void {
    this.#running[name] ??= step()
      .catch((error: unknown) => this.#warn({ err: error }, 'cannot record receipts; trying again'))
      .then(() => (this.#running[name] = undefined));
  }

  /** What happened up to this time is now this node's to deal with. */
  get #ownThrough(): number {
    const { members, self } = this.parts.cluster;
    return performance.now() - Math.min(members.indexOf(self), MOST_TURNS) * TURN_MS;
  }

  async #write(isClosing = false): Promise<void> {
    const { pending, giveUp } = this.parts;
    const all = pending.all();
    const ownThrough = isClosing ? Infinity : this.#ownThrough;
    // One that is open for long is written again before retention takes it.
    const oldest = pending.streamBytes - this.#streamBytes / 2;
    const unwritten = all.filter(({ recordedAt = -Infinity }) => recordedAt < oldest);
    const expected = unwritten.some(({ seenAt }) => seenAt <= ownThrough) ? batchOf(unwritten) : [];
    const isRecorded = (receipt: Receipt): boolean => receipt.recordedAt !== undefined || isClosing;
    const reached = proofsOf(
      batchOf(all.filter((one) => one.proved.size > 0 && !one.decision && isRecorded(one))),
    );
    const queued = all.filter(({ isQueued }) => isQueued).map(({ key }) => key);
    if (expected.length + reached.length + queued.length === 0) return;
    try {
      await this.#append({ expected: expected.map((one) => pending.expectationOf(one)), reached, queued });
    } catch (error) {
      if (!(error instanceof MessageTooLargeError)) throw error;
      giveUp(expected, error.message);
    }
  }

  async #decide(): Promise<void> {
    const { pending, cluster, askForProofs, send } = this.parts;
    const ownThrough = this.#ownThrough;
    const isDue = ({ decision, dueAt, recordedAt }: Receipt): boolean =>
      !decision && dueAt <= ownThrough && recordedAt !== undefined;
    const keys = batchOf(pending.all().filter(isDue)).map(({ key }) => key);
    if (keys.length > 0) {
      const reached = (await askForProofs(keys)).answers.flatMap(({ value }) => value);
      await this.#append({ reached, due: { keys, by: cluster.self.id, at: cluster.clock.now() } });
    }
    const members = new Set(cluster.members.map(({ id }) => id));
    const own = pending.all().filter(({ decision, isQueued }) => {
      if (!decision || isQueued) return false;
      const patience = members.has(decision.by) ? TAKE_OVER_MS.any : TAKE_OVER_MS.gone;
      return decision.by === cluster.self.id || decision.readAt + patience <= ownThrough;
    });
    if (own.length > 0) await send(own);
    for (const receipt of own) receipt.isQueued = true;
  }

  #append(record: ReceiptRecord): Promise<void> {
    return this.#stream.appendAndRead([toMessage(record)]);
  }

  #read(event: StreamEvent): void {
    const { pending } = this.parts;
    if (event.kind !== 'record') return pending.loseStream();
    try {
      pending.apply(decodeReceiptRecord(event.body.toString()), event.body.length + BYTES_PER_RECORD);
    } catch (error) {
      this.#warn({ err: error }, 'ignored a message in the stream of receipts');
    }
  }
}
