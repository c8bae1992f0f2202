// What a fault run writes down for the checker. All of it is seen from outside the gateway.

/** The run's clock: how many triggers had been sent. Trigger `n` was first sent after time `n`. */
export type Time = number;

export interface Period {
  from: Time;
  until: Time;
}

export type FlatRoom = Record<string, string | number>;

export interface SentTrigger {
  rooms: FlatRoom[];
  wildcards: 'expand' | 'literal';
  entrance: 'HTTP' | 'AMQP';
  /** The number of the first trigger that was sent along with it. */
  batch: number;
  isRetried: boolean;
  /** Infinity until it is confirmed. */
  confirmedAt: Time;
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
  /** False on `/ws/`, where every reconnect means a refetch. */
  canRecover: boolean;
  /** False for a room that the API never grants. */
  isGranted: boolean;
  revocations: Revocation[];
  events: SubscriptionEvent[];
}

export interface RunRecord {
  /** A trigger's number is its index. */
  triggers: SentTrigger[];
  subscriptions: SubscriptionRecord[];
  /** The rounds in which the stream was deleted. */
  logLosses: Period[];
  /** The acks with `recovered: true` that stock clients got. The library does not show its own. */
  recoveries: number;
}

export const now = (record: RunRecord): Time => record.triggers.length;

export const overlaps = (a: Period, b: Period): boolean => a.from <= b.until && b.from <= a.until;
