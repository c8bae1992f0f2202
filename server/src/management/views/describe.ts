import { canonicalJson, childTexts, rereadExactly } from '@roomcast/shared';
import { MAX_DETAIL_ROWS, type ConnectionDetail, type ConnectionSummary } from '@roomcast/shared/api';
import type { Connection } from '../../connections/connection.ts';
import { withRoom } from './room-ref.ts';

const MAX_USER_AGENT_LENGTH = 300;

/** A detail as it travels between nodes, with rooms and request ids as JSON text. */
export interface PackedDetail extends Omit<ConnectionDetail, 'grants' | 'subscriptions'> {
  grants: string[];
  subscriptions: { key: string; requestId: string }[];
}

/** Of the client's credentials, only the user agent is ever shown. */
export function summarize(connection: Connection): ConnectionSummary {
  return {
    id: connection.id,
    node: connection.hub.nodeId,
    user_id: connection.userId ?? null,
    protocol: connection.protocol,
    transport: connection.wire.transport,
    address: connection.address,
    user_agent: connection.credentials['user-agent']?.slice(0, MAX_USER_AGENT_LENGTH) ?? null,
    connected_at: new Date(connection.connectedAt).toISOString(),
    subscription_count: connection.subscriptions.size,
    bytes_waiting: connection.courier.waitingBytes,
  };
}

export function packDetail(connection: Connection): PackedDetail {
  const { grants, subscriptions, refused = [] } = connection;
  return {
    ...summarize(connection),
    grant_count: grants.count,
    grants: childTexts(grants.json).slice(0, MAX_DETAIL_ROWS),
    subscriptions: [...subscriptions.all()]
      .slice(0, MAX_DETAIL_ROWS)
      .map(({ room, requestId }) => ({ key: room.key, requestId })),
    refusals: refused.toReversed().map(({ at, room, code, detail }) => ({
      at: new Date(at).toISOString(),
      key: room || null,
      code,
      detail,
    })),
  };
}

export function unpackDetail(packed: PackedDetail): ConnectionDetail {
  return {
    ...packed,
    grants: packed.grants.map((text) => withRoom({ key: canonicalJson(rereadExactly(text)) })),
    subscriptions: packed.subscriptions.map(({ key, requestId }) =>
      withRoom({ key, request_id: rereadExactly(requestId) as string | number }),
    ),
  };
}
