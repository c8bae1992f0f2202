// What a fault run writes down for the checker. All of it is seen from outside the gateway.

/** The run's clock: how many triggers had been sent. Trigger `n` was first sent after time `n`. */
export type Time = number;

export interface Period {
  from: Time;
  until: Time;
}

export type FlatRoom = Record<string, string | number>;

/** The users that a trigger names in `expect_receipt`, and each webhook that came about it. */
export interface ReceiptRecord {
  userIds: string[];
  webhooks: { id: string; userIds: string[] }[];
}

export interface SentTrigger {
  rooms: FlatRoom[];
  wildcards: 'expand' | 'literal';
  exceptClient?: string;
  entrance: 'HTTP' | 'AMQP' | 'outbox';
  /** The number of the first trigger that was sent along with it. */
  batch: number;
  isRetried: boolean;
  /** Infinity until it is confirmed. */
  confirmedAt: Time;
  /** When it was last confirmed, if it was sent again on purpose. */
  repeatedAt?: Time;
  receipt?: ReceiptRecord;
}

export type SubscriptionEvent =
  | { type: 'publish'; at: Time; trigger: number }
  /** `live`: accepted for the first time. `refetch`: accepted again, without what it missed. */
  | { type: 'live' | 'refetch' | 'refused'; at: Time };

export interface Revocation extends Period {
  /** When the refresh call returned. The API withheld the room from `from` to `until`. */
  enforcedAt: Time;
  /** When every node had heard that the room is granted again. */
  settledAt: Time;
}

export interface SubscriptionRecord {
  name: string;
  room: FlatRoom;
  clientId?: string;
  /** False on `/ws/`, where every reconnect means a refetch. */
  canRecover: boolean;
  /** False for a room that the API never grants. */
  isGranted: boolean;
  revocations: Revocation[];
  events: SubscriptionEvent[];
}

/** A client that asked for the latest triggers at `from`, and stayed until it had a live one or had to refetch. */
export interface LatecomerRecord extends Period {
  name: string;
  rooms: FlatRoom[];
  last: number;
  /** When it was accepted. Absent unless it got a trigger that was sent after that. */
  liveAt?: Time;
  triggers: number[];
}

/** Faults that overlap in time, from their start until the system is whole again. */
export interface RoundRecord extends Period {
  faults: string[];
  /** The longest time for which a running node, or all brokers, took no trigger. */
  outageMs: number;
  /** The longest wait between two deliveries on one connection. */
  stallMs: number;
  /** What was not ok in health just before the round, and at any time during it. */
  healthBefore: string[];
  health: string[];
  /** What health had to name, and did not. */
  unreported: string[];
  crashes: string[];
  /** What the run waited for in vain. It ends with this round. */
  stuck?: string;
}

/** What a node said when it was asked whether a user got a trigger. */
export interface TraceAnswer {
  trigger: number;
  user: string;
  /** Whether one of the user's clients had the trigger before the question was put. */
  hadIt: boolean;
  verdict: string;
  detail: string;
}

/** Signals and joins are too many to keep, so each is judged as it arrives. */
export interface PeerRecord {
  signals: number;
  joins: number;
  /** How often every list was found to be the truth. */
  settlings: number;
  leaks: string[];
}

export interface RunRecord {
  /** A trigger's number is its index. */
  triggers: SentTrigger[];
  subscriptions: SubscriptionRecord[];
  latecomers: LatecomerRecord[];
  /** The clients that a trigger may except. Empty while a released node runs. */
  clientIds: string[];
  rounds: RoundRecord[];
  traces: TraceAnswer[];
  /** The rounds in which the stream was deleted or lost its end. */
  logLosses: Period[];
  /** The rounds in which a node may have met a record that it can't take. */
  skips: Period[];
  /** The acks with `recovered: true` that stock clients got. The library does not show its own. */
  recoveries: number;
  peers?: PeerRecord;
  /** Only of a run that got stuck. */
  lastLogs?: string;
}

export interface Violation {
  kind:
    | 'loss'
    | 'duplicate'
    | 'reordering'
    | 'leak'
    | 'needless-refetch'
    | 'receipt'
    | 'trace'
    | 'stuck'
    | 'crash'
    | 'health';
  detail: string;
}

export const now = (record: RunRecord): Time => record.triggers.length;

export const overlaps = (a: Period, b: Period): boolean => a.from <= b.until && b.from <= a.until;

export const isWithin = (periods: Period[], at: Time): boolean =>
  periods.some(({ from, until }) => from <= at && at <= until);

export function reaches({ rooms, wildcards }: SentTrigger, subscribed: FlatRoom): boolean {
  const keys = Object.keys(subscribed);
  const fits = (a: unknown, b: unknown): boolean =>
    a === b || (wildcards === 'expand' && (a === '*' || b === '*'));
  return rooms.some(
    (room) =>
      Object.keys(room).length === keys.length &&
      keys.every((key) => key in room && fits(room[key], subscribed[key])),
  );
}
