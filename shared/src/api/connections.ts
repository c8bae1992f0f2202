// Who is connected, and to which rooms.
import { z } from 'zod';
import { count, pageQuery, roomRef, roomText, searchText, time } from './common.ts';

export const protocol = z.enum(['socket.io', 'ws', 'sse']);
export type Protocol = z.infer<typeof protocol>;

export const connectionSummary = z.object({
  id: z.string(),
  node: z.string(),
  user_id: z.string().nullable().describe("Null if the API's reply names no user"),
  protocol,
  transport: z.enum(['websocket', 'polling', 'sse']),
  address: z.string(),
  user_agent: z.string().nullable(),
  connected_at: time,
  subscription_count: count,
  bytes_waiting: count,
});
export type ConnectionSummary = z.infer<typeof connectionSummary>;

export const connectionsQuery = pageQuery.extend({
  user: searchText.optional().describe('A user id'),
  room: roomText.optional().describe('Subscribed to this very room (JSON text)'),
  protocol: protocol.optional(),
  node: searchText.optional(),
  search: searchText
    .optional()
    .describe(
      'Part of an id, client id, user id, address or user agent, in any case. The user with this very id comes first',
    ),
});
export type ConnectionsQuery = z.infer<typeof connectionsQuery>;

/** A connection's detail lists at most this many grants, and as many subscriptions. */
export const MAX_DETAIL_ROWS = 1000;

const requestId = z.union([z.string(), z.number(), z.boolean(), z.null()]);

export const refusal = z.object({
  at: time,
  key: z.string().nullable().describe('The room asked for, as JSON text; a long one is cut short'),
  code: z.string().describe('Such as room-not-found'),
  detail: z.string(),
});
export type Refusal = z.infer<typeof refusal>;

export const connectionDetail = connectionSummary.extend({
  client_id: z.string().nullable().describe('The name that the client gave itself, for except_client'),
  grant_count: count,
  grants: z.array(roomRef),
  admitted_by: z
    .enum(['bootstrap', 'jwt'])
    .describe("Whether its grants are the API's reply or a signed token's"),
  expires_at: time.nullable().describe('When its token ends it, unless a refresh brings a new one'),
  jwt_refusal: z
    .object({ code: z.string(), detail: z.string() })
    .nullable()
    .describe('Why its token was not taken, so that the API was asked'),
  added_grant_count: count,
  added_grants: z.array(roomRef).describe('Those that the API granted on subscribe'),
  subscriptions: z.array(
    roomRef.extend({
      request_id: requestId,
      presence: z.boolean().optional().describe('True if its user is present through it'),
    }),
  ),
  peer_grants: z
    .object({
      presence_keys: z.array(z.string()),
      signal_keys: z.array(z.string()),
      info_text: z.string().nullable(),
    })
    .optional()
    .describe("The reply's presence_rooms, signal_rooms and presence_info as JSON text, if it has any"),
  refusals: z.array(refusal).describe('The latest refused subscribes and signals, newest first'),
});
export type ConnectionDetail = z.infer<typeof connectionDetail>;

export const roomSummary = roomRef.extend({
  subscriptions: count,
  triggers_per_minute: z.number().describe('Triggers that reached it lately'),
});
export type RoomSummary = z.infer<typeof roomSummary>;

export const roomsQuery = pageQuery.extend({
  sort: z.enum(['subscriptions', 'rate', 'room']).default('subscriptions'),
  order: z.enum(['asc', 'desc']).optional().describe('By default desc for a number and asc for the room'),
  search: searchText.optional().describe("Part of the room's JSON, in any case"),
  key: searchText.optional().describe('Has this key'),
  value: searchText.optional().describe('Has this value, under `key` if given; 1 finds both 1 and "1"'),
});
export type RoomsQuery = z.infer<typeof roomsQuery>;

export const membersQuery = pageQuery.extend({ room: roomText });
export type MembersQuery = z.infer<typeof membersQuery>;

/** A connection with a subscription to the room. */
export const member = z.object({
  connection_id: z.string(),
  user_id: z.string().nullable(),
  node: z.string(),
  protocol,
  connected_at: time,
});
export type Member = z.infer<typeof member>;

export const presenceQuery = z.object({ room: roomText });
export type PresenceQuery = z.infer<typeof presenceQuery>;

export const roomPresence = z.object({
  members: z
    .array(z.object({ user_id: z.string(), info_text: z.string().describe('presence_info as JSON text') }))
    .describe('The first 1,000 to have come'),
  total: count,
});
export type RoomPresence = z.infer<typeof roomPresence>;

export const userPresence = z.object({
  id: z.string(),
  online: z.boolean(),
  nodes: z.array(z.string()),
  connection_count: count,
  connections: z.array(connectionSummary).describe('The newest 100'),
});
export type UserPresence = z.infer<typeof userPresence>;
