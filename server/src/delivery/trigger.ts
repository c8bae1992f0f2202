import { reaches, type ParsedRoom, type WildcardMode } from '@roomcast/shared';
import type { Clock } from '../platform/cluster/clock.ts';

/** A valid trigger at its place in the log. */
export interface Trigger {
  readonly offset: number;
  readonly id: string | undefined;
  readonly rooms: readonly ParsedRoom[];
  /** JSON, as it goes on the wire. */
  readonly data: string;
  readonly wildcards: WildcardMode;
  readonly expiresAt: number;
}

export function hasExpired({ expiresAt }: Trigger, clock: Clock): boolean {
  return expiresAt !== Infinity && expiresAt <= clock.now();
}

/** The first of the trigger's rooms that reaches a subscription to `subscribed`. */
export function matchingRoom({ rooms, wildcards }: Trigger, subscribed: ParsedRoom): ParsedRoom | undefined {
  return rooms.find((sent) => reaches(sent, subscribed, wildcards));
}
