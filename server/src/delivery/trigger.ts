import { reaches, type ParsedRoom, type WildcardMode } from '@roomcast/shared';
import type { EntrySource } from '../log/entry-source.ts';
import type { Clock } from '../platform/cluster/clock.ts';

/** What is left to know of a trigger once its subscribers are found. */
export interface Payload {
  readonly offset: number;
  readonly id: string | undefined;
  /** JSON, as it goes on the wire. */
  readonly data: string;
  readonly expiresAt: number;
  readonly exceptClient?: string | undefined;
}

/** A valid trigger at its place in the log. */
export interface Trigger extends Payload {
  readonly rooms: readonly ParsedRoom[];
  readonly wildcards: WildcardMode;
  readonly source: EntrySource;
}

export function excepts(
  { exceptClient }: Pick<Payload, 'exceptClient'>,
  clientId: string | undefined,
): boolean {
  return exceptClient !== undefined && exceptClient === clientId;
}

export function hasExpired({ expiresAt }: Pick<Payload, 'expiresAt'>, clock: Clock): boolean {
  return expiresAt !== Infinity && expiresAt <= clock.now();
}

/** The first of the trigger's rooms that reaches a subscription to `subscribed`. */
export function matchingRoom({ rooms, wildcards }: Trigger, subscribed: ParsedRoom): ParsedRoom | undefined {
  return rooms.find((sent) => reaches(sent, subscribed, wildcards));
}
