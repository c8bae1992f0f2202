// What the journal knows of a connection and its subscriptions.
import type { ParsedRoom, UnsubscribeReason } from '@roomcast/shared';
import type { Connection } from '../../connections/connection.ts';
import type { CloseReason, Protocol } from '../../connections/protocol.ts';
import type { UnwrittenSpan } from '../../delivery/send-queue.ts';
import type { LogPosition } from '../../log/position.ts';

/** When something happened, and how far the node had read the log by then. */
export interface Moment extends LogPosition {
  readonly time: number;
}

/** Whether the node had yet to read this entry. Epochs sort by age. */
export function isBefore({ epoch, offset }: LogPosition, entry: LogPosition): boolean {
  return epoch === entry.epoch ? offset < entry.offset : epoch < entry.epoch;
}

/** `user-changed`: a refresh named another user, whose record goes on from there. */
export type EndReason = CloseReason | 'user-changed';

/** What only a few subscriptions have. */
export interface Incidents {
  /** It asked to resume after this offset, and was told to refetch. */
  refetchedAfter?: number;
  /** The client has proved that it read what it was given through this offset. */
  provedThrough?: number;
  /** The triggers that had expired when its replay came to them, up to `MAX_SKIPPED`. */
  skipped?: number[];
  /** How far it had been served when the node lost its place in the log. */
  servedThrough?: number;
  /** Its record begins here, since its connection was another user's before. */
  after?: number;
  hasResumed?: true;
}

export const MAX_SKIPPED = 100;

/** Of the triggers that reach its room, those above `after` and up to `through` went into the send queue. */
export interface SubscriptionRecord {
  readonly key: string;
  /** Only while it lasts, since it is large. */
  readonly room: ParsedRoom | undefined;
  readonly began: Moment;
  readonly after: number;
  readonly through: number;
  readonly ended: Moment | undefined;
  readonly endedBy: 'client' | 'close' | UnsubscribeReason | undefined;
  incidents: Incidents | undefined;
}

/** A list of grants as JSON. Undefined if it was too long to keep. */
export type GrantsText = string | undefined;

export interface ConnectionRecord {
  readonly id: string;
  readonly userId: string | undefined;
  readonly clientId: string | undefined;
  readonly protocol: Protocol;
  readonly address: string;
  readonly opened: Moment;
  /** Undefined once it has closed. */
  live: Connection | undefined;
  closed:
    | { readonly at: Moment; readonly reason: EndReason; readonly unwritten: UnwrittenSpan | undefined }
    | undefined;
  grants: GrantsText;
  /** Both oldest first. */
  earlierGrants: { readonly until: Moment; readonly grants: GrantsText }[] | undefined;
  ended: SubscriptionRecord[] | undefined;
}

/** A connection with all its subscriptions, as they are in this turn. */
export interface ConnectionStory {
  readonly connection: ConnectionRecord;
  readonly subscriptions: readonly SubscriptionRecord[];
  readonly unwritten: UnwrittenSpan | undefined;
}

/** What shows on a user's time line, and decides no verdict. */
export type Note = { readonly at: Moment; readonly userId: string } & (
  | { readonly kind: 'command'; readonly command: string }
  | { readonly kind: 'handshake-failed'; readonly connectionId: string; readonly detail: string }
  | {
      readonly kind: 'refused';
      readonly connectionId: string;
      readonly key: string;
      readonly code: string;
      readonly detail: string;
    }
);
