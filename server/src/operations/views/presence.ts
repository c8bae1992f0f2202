import { childTexts } from '@roomcast/shared';
import { MAX_DETAIL_ROWS, type ConnectionDetail, type RoomPresence } from '@roomcast/shared/api';
import type { Connection } from '../../connections/connection.ts';
import type { Presence } from '../../connections/peers/presence.ts';

/** Every node knows all members, so no other is asked. */
export function presenceInRoom({ index }: Presence, key: string): RoomPresence {
  const members: RoomPresence['members'] = [];
  for (const [user, info] of index.members(key))
    if (members.push({ user_id: user, info_text: info }) === MAX_DETAIL_ROWS) break;
  return { members, total: index.count(key) };
}

export function describePeerGrants({ peerGrants }: Connection): ConnectionDetail['peer_grants'] {
  if (!peerGrants) return undefined;
  const { presence, signals, info } = peerGrants;
  return {
    presence_keys: childTexts(presence.json).slice(0, MAX_DETAIL_ROWS),
    signal_keys: childTexts(signals.json).slice(0, MAX_DETAIL_ROWS),
    info_text: info ?? null,
  };
}
