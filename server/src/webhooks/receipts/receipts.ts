import type { ExpectedReceipt } from '@roomcast/shared';
import type { Connections } from '../../connections/connections.ts';
import { requestProof } from '../../connections/proofs.ts';
import type { Delivery } from '../../delivery/delivery.ts';
import type { LogReader } from '../../delivery/log-reader.ts';
import type { Watcher } from '../../delivery/subscriber.ts';
import type { Trigger } from '../../delivery/trigger.ts';
import type { Broker } from '../../platform/broker/broker.ts';
import type { Ask, Cluster } from '../../platform/cluster/cluster.ts';
import { throttledWarn, type Logger, type Warn } from '../../platform/logger.ts';
import { RecentProblem } from '../../platform/recent-problem.ts';
import type { Database } from '../../platform/sqlite/database.ts';
import { retryUntilDone } from '../../platform/waiting.ts';
import { createWebhook, RECEIPT_EVENT, type Webhook } from '../webhook.ts';
import type { Webhooks } from '../webhooks.ts';
import { proofsOf, ReceiptJournal, RECEIPTS_STREAM } from './journal.ts';
import { PendingReceipts, receiptKey, type Receipt } from './pending.ts';
import type { Reached } from './records.ts';
import { ReceiptTable } from './table.ts';

interface ReceiptsParts {
  readonly options: { readonly maxReceiptBytes: number };
  readonly reader: LogReader;
  readonly delivery: Delivery;
  readonly connections: Connections;
  /** Undefined without a URL. */
  readonly webhooks: Webhooks | undefined;
  readonly cluster: Cluster;
  readonly broker: Broker | undefined;
  readonly database: Database;
  readonly logger: Logger;
}

interface Problem {
  readonly detail: string;
  readonly advice: string;
}

const ROUND_MS = 100;
/** Opening the stream takes a moment, which is no fault. */
const OVERDUE_MS = 5000;
const NO_URL: Problem = {
  detail: 'A trigger with expect_receipt was delivered, but no receipt can be sent without a webhook URL',
  advice: 'Set ROOMCAST_WEBHOOK_URL on every node',
};
const FULL: Problem = {
  detail: 'open receipts take all their memory',
  advice: 'Raise ROOMCAST_MAX_RECEIPT_BYTES, or shorten "within"',
};
const LOST: Problem = {
  detail:
    'More triggers expected a receipt while no node ran than fit in memory, so the oldest get no webhook',
  advice: 'Raise ROOMCAST_MAX_RECEIPT_BYTES',
};

function webhookOf({ key, triggerId, rooms, data, unreached, decision }: Receipt): Webhook {
  const json = `{"trigger_id":${JSON.stringify(triggerId)},"user_ids":${JSON.stringify([...unreached])},"rooms":${rooms},"data":${data}}`;
  return createWebhook(RECEIPT_EVENT, json, decision?.at, key);
}

/**
 * Follows each trigger that expects a receipt: it asks the named users' connections for a proof, and sends the webhook
 * about the rest. It has a stream only once there has been such a trigger, and a timer only while one is open.
 */
export class Receipts {
  readonly outcomes = { received: 0, unreceived: 0, 'no-webhook-url': 0 };
  /** How many this node has ended before their time. */
  cutShort = 0;
  readonly pending: PendingReceipts;
  readonly #recentProblem = new RecentProblem();
  readonly #askForProofs: Ask<string[], Reached>;
  readonly #table: ReceiptTable | undefined;
  readonly #closing = new AbortController();
  readonly #warn: Warn;
  #recentAdvice = '';
  #journal: ReceiptJournal | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly parts: ReceiptsParts) {
    const { reader, delivery, webhooks, cluster, broker, database, logger } = parts;
    const pending = (this.pending = new PendingReceipts(cluster.clock));
    this.#warn = throttledWarn(logger);
    this.#askForProofs = cluster.question('receipt-proofs', (keys) =>
      proofsOf(keys.map((key) => pending.get(key))),
    );
    reader.on('expects-receipt', (trigger, expected) => this.#expect(trigger, expected));
    if (!webhooks) return;

    reader.on('history-lost', () => {
      delivery.watchers.clear();
      pending.loseLog();
    });
    pending.on('changed', () => (this.#timer ??= setInterval(() => this.#round(), ROUND_MS).unref()));
    pending.on('removed', ({ read }) => read && delivery.watchers.delete(read.offset));
    pending.on('finished', ({ read, unreached }) => {
      // A node that starts reads old ones again.
      if (read?.isLive || this.#journal?.problem === undefined)
        this.outcomes[unreached.size === 0 ? 'received' : 'unreceived']++;
    });
    if (broker) this.#openIfDeclared(broker);
    else this.#table = new ReceiptTable(database, pending, logger);
  }

  get problem(): Problem | undefined {
    const stuck = this.#journal?.problem;
    const isOverdue = ({ dueAt, seenAt }: Receipt): boolean =>
      Math.max(dueAt, seenAt) + OVERDUE_MS < performance.now();
    if (stuck !== undefined && this.pending.all().some(isOverdue))
      return {
        detail: `Webhooks about receipts are late: ${stuck}`,
        advice: 'Run roomcast check on that machine',
      };
    const detail = this.#recentProblem.current;
    return detail === undefined ? undefined : { detail, advice: this.#recentAdvice };
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#journal?.close();
    clearInterval(this.#timer);
  }

  #expect({ offset, id, rooms: parsed, data }: Trigger, { userIds, withinMs }: ExpectedReceipt): void {
    const { delivery, webhooks, cluster, broker, options } = this.parts;
    const isLive = delivery.timeline.isCaughtUp;
    if (!webhooks && isLive) {
      this.outcomes['no-webhook-url']++;
      this.#noteProblem(NO_URL);
    }
    if (!webhooks || this.#closing.signal.aborted) return;
    const rooms = `[${parsed.map(({ key }) => key).join()}]`;
    // Nodes may differ on an old record's epoch, so its content tells it from another at that offset.
    const place = broker ? `${offset}` : `${delivery.timeline.epoch}-${offset}`;
    const key = receiptKey(JSON.stringify([id, userIds]) + rooms + data, place);
    const deadline = cluster.clock.now() + withinMs;
    const expectation = { key, triggerId: id ?? null, rooms, data, userIds: [...userIds], deadline };
    const receipt = this.pending.read(expectation, offset, isLive);
    if (receipt) delivery.watchers.set(offset, this.#watcher(key, new Set(userIds)));
    if (this.pending.bytes > 2 * options.maxReceiptBytes) this.#makeRoom(options.maxReceiptBytes);
  }

  /** A function of its own, so that a proof which never comes keeps no trigger's data alive. */
  #watcher(key: string, named: ReadonlySet<string>): Watcher {
    const { connections } = this.parts;
    const noteProof = (userId: string): void => {
      const receipt = this.pending.get(key);
      if (receipt?.unreached.has(userId) && performance.now() <= receipt.dueAt) receipt.proved.add(userId);
    };
    return (subscription, offset) => {
      const connection = connections.get(subscription.subscriber.client.id);
      const userId = connection?.userId;
      if (connection && userId !== undefined && named.has(userId))
        requestProof(connections, connection, subscription, offset, noteProof.bind(undefined, userId));
    };
  }

  #round(): void {
    if (this.pending.size === 0 || this.#closing.signal.aborted) {
      clearInterval(this.#timer);
      this.#timer = undefined;
      return;
    }
    const journal = this.#open();
    if (journal.problem !== undefined || !this.parts.delivery.timeline.isCaughtUp) return;
    if (!this.pending.dropForgotten()) this.#noteProblem(LOST);
    const now = performance.now();
    const early = this.#excess().filter(({ dueAt }) => dueAt > now);
    for (const receipt of early) receipt.dueAt = now;
    this.#noteCutShort(early.length, FULL);
    journal.work();
  }

  /** The oldest receipts, without which the rest fit into their memory. */
  #excess(): Receipt[] {
    let excess = this.pending.bytes - this.parts.options.maxReceiptBytes;
    return excess <= 0 ? [] : this.pending.all().filter(({ bytes }) => (excess -= bytes) + bytes > 0);
  }

  /** For when they come faster than the stream ends them. */
  #makeRoom(maxBytes: number): void {
    this.pending.dropOld(maxBytes);
    if (this.pending.bytes > 2 * maxBytes) this.#giveUp(this.#excess(), FULL);
  }

  /** Sends their webhooks from what this node knows. Other nodes may do the same, under the same ids. */
  #giveUp(receipts: Receipt[], cause: Problem): void {
    for (const receipt of receipts) {
      if (!receipt.decision) for (const userId of receipt.proved) receipt.unreached.delete(userId);
      if (receipt.unreached.size > 0 && !receipt.isQueued) this.parts.webhooks?.spool.add(webhookOf(receipt));
      this.pending.finish(receipt);
    }
    this.#noteCutShort(receipts.filter(({ dueAt }) => dueAt > performance.now()).length, cause);
  }

  #noteCutShort(count: number, cause: Problem): void {
    this.cutShort += count;
    if (count > 0)
      this.#noteProblem({
        ...cause,
        detail: `Users were reported as not reached before their time was up: ${cause.detail}`,
      });
  }

  #noteProblem({ detail, advice }: Problem): void {
    this.#recentProblem.note(detail);
    this.#recentAdvice = advice;
    this.#warn({}, `${detail}. ${advice}`);
  }

  #open(): ReceiptJournal {
    const { options, webhooks, cluster, broker, logger } = this.parts;
    return (this.#journal ??= new ReceiptJournal({
      pending: this.pending,
      cluster,
      broker,
      logger,
      maxBytes: options.maxReceiptBytes,
      askForProofs: this.#askForProofs,
      send: async (receipts) =>
        webhooks?.enqueue(receipts.map(webhookOf), () =>
          receipts.forEach(({ key }) => this.#table?.delete(key)),
        ),
      giveUp: (receipts, detail) =>
        this.#giveUp(receipts, {
          detail,
          advice: "Send smaller triggers, or raise RabbitMQ's max_message_size",
        }),
    }));
  }

  /** The stream may hold receipts whose triggers are older than this node reads the log. */
  #openIfDeclared(broker: Broker): void {
    const { signal } = this.#closing;
    const look = async (): Promise<void> => {
      const name = broker.name(RECEIPTS_STREAM);
      const found = await broker.inspect((session) => session.check((channel) => channel.checkQueue(name)));
      if (found && !signal.aborted) this.#open();
    };
    retryUntilDone(look, signal).catch(() => {});
  }
}
