// Some triggers expect a receipt. No user who did not get one of them may be left out of its webhook.
import {
  overlaps,
  type Period,
  type ReceiptRecord,
  type RunRecord,
  type SentTrigger,
  type Violation,
} from './record.ts';
import { numberIn } from './workload.ts';

const TRIGGERS_PER_RECEIPT = 7;
/** In a run with fewer users, the rest stand for those who are offline. */
const USERS = 8;
const WITHIN = '3s';
/** About how many triggers are sent before one has been read by the nodes, and before its webhook is in. */
const TRIGGERS_UNREAD = 100;
const TRIGGERS_UNTIL_WEBHOOK = 1000;

type Outcome = ReceiptRecord & { number: number; missed: string[] };

interface Unreceived {
  type: string;
  data: { user_ids: string[]; data: unknown };
}

/** Has some of the triggers name users, in the record and in what is sent. */
export function withReceipt(body: object, trigger: SentTrigger, number: number): object {
  if (number % TRIGGERS_PER_RECEIPT !== 0) return body;
  const userIds = [0, 1, 3].map((step) => `user-${(number + step) % USERS}`);
  trigger.receipt = { userIds, webhooks: [] };
  return { ...body, expect_receipt: { user_ids: userIds, within: WITHIN } };
}

export function noteWebhook({ triggers }: RunRecord, id: string, body: string): void {
  const { type, data } = JSON.parse(body) as Unreceived;
  if (type !== 'trigger.unreceived') return;
  // The outbox's senders give their triggers no id.
  triggers[numberIn(data.data)]?.receipt?.webhooks.push({ id, userIds: data.user_ids });
}

/** Each confirmed trigger that expects a receipt, with those of its users who never got it. */
function* outcomes(record: RunRecord): Iterable<Outcome> {
  const got = new Set<string>();
  for (const { name, events } of record.subscriptions) {
    const [user] = name.split(' ');
    for (const event of events) {
      if (event.type === 'publish' && record.triggers[event.trigger]?.receipt)
        got.add(`${user} ${event.trigger}`);
    }
  }
  for (const [number, { receipt, confirmedAt }] of record.triggers.entries()) {
    if (!receipt || confirmedAt === Infinity) continue;
    yield { ...receipt, number, missed: receipt.userIds.filter((user) => !got.has(`${user} ${number}`)) };
  }
}

/** What no node could read gets no webhook, and a webhook goes with the queue that it waits in. */
function mayBeLost({ triggers, logLosses, skips, rounds }: RunRecord, number: number): boolean {
  const losses = [...logLosses, ...skips].map(({ from, until }) => ({ from: from - TRIGGERS_UNREAD, until }));
  const deletions = rounds
    .filter(({ faults }) => faults.includes('delete-topology'))
    .map(({ from, until }) => ({ from: from - TRIGGERS_UNTIL_WEBHOOK, until }));
  const sending: Period = { from: number, until: triggers[number]!.confirmedAt };
  return [...losses, ...deletions].some((period) => overlaps(period, sending));
}

/** Those whose list of webhooks must not stay empty. */
export function mustBeReported(record: RunRecord): Outcome[] {
  return [...outcomes(record)].filter(
    ({ number, missed }) => missed.length > 0 && !mayBeLost(record, number),
  );
}

export function checkReceipts(record: RunRecord, hasOnePlace: (number: number) => boolean): Violation[] {
  const details: string[] = [];
  for (const { number, missed, webhooks } of outcomes(record)) {
    const leftOut = missed.filter((user) => webhooks.some(({ userIds }) => !userIds.includes(user)));
    if (leftOut.length > 0) details.push(`The webhook about ${number} left out ${leftOut.join(', ')}`);
    const ids = new Set(webhooks.map(({ id }) => id));
    if (ids.size > 1 && hasOnePlace(number))
      details.push(`${number} was reported under ${ids.size} webhook ids`);
  }
  for (const { number, missed, webhooks } of record.rounds.at(-1)?.stuck ? [] : mustBeReported(record)) {
    if (webhooks.length === 0) details.push(`No webhook said that ${missed.join(', ')} never got ${number}`);
  }
  return details.map((detail) => ({ kind: 'receipt', detail }));
}

export function receiptFigures(record: RunRecord): { usersReached: number; usersReported: number } {
  const figures = { usersReached: 0, usersReported: 0 };
  for (const { userIds, webhooks, missed } of outcomes(record)) {
    const reported = webhooks[0]?.userIds.length ?? 0;
    figures.usersReported += reported;
    figures.usersReached += userIds.length - Math.max(reported, missed.length);
  }
  return figures;
}
