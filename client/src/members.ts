import type { Member, PresenceChange } from '@roomcast/shared';
import type { Presence } from './types.ts';

export const NOBODY: Presence<never> = { members: [], total: 0 };

/** A new list, in which those who stay keep their place and, unless their info has changed, their object. */
export function applyChange({ members }: Presence, { joined, left, total }: PresenceChange): Presence {
  const byUser = new Map<string, Member>();
  for (const member of [...members, ...joined]) byUser.set(member.user_id, member);
  for (const user of left) byUser.delete(user);
  return { members: [...byUser.values()], total };
}
