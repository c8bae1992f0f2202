import { canonicalJson, childTexts, rereadExactly } from '@roomcast/shared';
import {
  MAX_DETAIL_ROWS,
  type ClusterAnswer,
  type ConnectionDetail,
  type ConnectionsQuery,
  type ConnectionSummary,
  type Member,
  type MembersQuery,
  type Page,
  type UserPresence,
} from '@roomcast/shared/api';
import type { Connection } from '../../connections/connection.ts';
import type { Connections } from '../../connections/connections.ts';
import type { Presence } from '../../connections/peers/presence.ts';
import { sentRequestId } from '../../connections/plain/request-ids.ts';
import type { RoomIndex } from '../../delivery/room-index.ts';
import type { Subscriber, Subscription } from '../../delivery/subscriber.ts';
import type { RecordLimits } from '../../log/records.ts';
import type { Ask, Cluster } from '../../platform/cluster/cluster.ts';
import { UnavailableError } from '../../platform/errors.ts';
import { mergePages, selectRows, windowOf, type PageWindow, type PartialPage } from './paging.ts';
import { describePeerGrants } from './presence.ts';
import { readRoom, withRoom } from './rooms.ts';

/** What the views of the cluster look at on each node. */
export interface ViewParts {
  readonly cluster: Cluster;
  readonly connections: Connections;
  readonly presence: Presence;
  readonly rooms: RoomIndex<Subscription>;
  readonly limits: RecordLimits;
}

const MAX_USER_AGENT_LENGTH = 300;
const PRESENCE_CONNECTIONS = 100;
/** More than any time in milliseconds, so that one number, which every release can page by, holds both. */
const RANK_STEP = 2 ** 48;

/** A detail as it travels between nodes, with rooms and request ids as JSON text. */
interface PackedDetail extends Omit<ConnectionDetail, 'grants' | 'added_grants' | 'subscriptions'> {
  grants: string[];
  added_grants: string[];
  subscriptions: { key: string; requestId: string; presence?: boolean }[];
}

/** `room` is a canonical key here. */
type ConnectionSearch = Pick<ConnectionsQuery, 'user' | 'room' | 'protocol' | 'search'> & {
  window: PageWindow;
};

/** A connection's id starts with its node's. */
const nodeOf = (connectionId: string): string => connectionId.split('-')[0]!;

/** Of the client's credentials, only the user agent is ever shown. */
export function summarize(connection: Connection): ConnectionSummary {
  return {
    id: connection.id,
    node: nodeOf(connection.id),
    user_id: connection.userId ?? null,
    protocol: connection.protocol,
    transport: connection.wire.transport,
    address: connection.address,
    user_agent: connection.credentials['user-agent']?.slice(0, MAX_USER_AGENT_LENGTH) ?? null,
    connected_at: new Date(connection.connectedAt).toISOString(),
    subscription_count: connection.subscriber.subscriptions.size,
    bytes_waiting: connection.subscriber.waitingBytes,
  };
}

function packDetail(connection: Connection, presence: Presence): PackedDetail {
  const { grants, subscriber, refused = [] } = connection;
  const { expiresAt, refusal: jwtRefusal } = connection.signed ?? {};
  const added = [...(connection.authorizer?.added.keys ?? [])];
  return {
    ...summarize(connection),
    client_id: connection.clientId ?? null,
    grant_count: grants.count,
    grants: childTexts(grants.json).slice(0, MAX_DETAIL_ROWS),
    admitted_by: expiresAt ? 'jwt' : 'bootstrap',
    expires_at: expiresAt ? new Date(expiresAt).toISOString() : null,
    jwt_refusal: jwtRefusal ? { code: jwtRefusal.code, detail: jwtRefusal.detail } : null,
    added_grant_count: added.length,
    added_grants: added.slice(0, MAX_DETAIL_ROWS),
    subscriptions: [...subscriber.subscriptions.values()].slice(0, MAX_DETAIL_ROWS).map((one) => ({
      key: one.room.key,
      requestId: sentRequestId(one.requestId),
      ...(presence.isPresent(connection, one) && { presence: true }),
    })),
    peer_grants: describePeerGrants(connection),
    refusals: refused.toReversed().map(({ at, room, code, detail }) => ({
      at: new Date(at).toISOString(),
      key: room || null,
      code,
      detail,
    })),
  };
}

/** A node of the first release sends none of these. */
const FIRST_RELEASE_DETAIL = {
  admitted_by: 'bootstrap',
  expires_at: null,
  jwt_refusal: null,
  added_grant_count: 0,
  added_grants: [],
} satisfies Partial<PackedDetail>;

function unpackDetail(sent: PackedDetail): ConnectionDetail {
  const packed = { ...FIRST_RELEASE_DETAIL, ...sent };
  return {
    ...packed,
    // A node of the first release sends none.
    client_id: packed.client_id ?? null,
    grants: packed.grants.map((text) => withRoom({ key: canonicalJson(rereadExactly(text)) })),
    added_grants: packed.added_grants.map((key) => withRoom({ key })),
    subscriptions: packed.subscriptions.map(({ key, requestId, presence }) =>
      withRoom({ key, request_id: rereadExactly(requestId) as string | number, presence }),
    ),
  };
}

function isInRoom(connection: Connection, key: string): boolean {
  for (const { room } of connection.subscriber.subscriptions.values()) if (room.key === key) return true;
  return false;
}

/** How well a connection fits a search: the higher the better, and undefined for not at all. */
function relevance(
  { id, clientId, userId, address, credentials }: Connection,
  search: string,
): number | undefined {
  if (userId === search) return 3;
  const text = search.toLowerCase();
  const parts = [userId, id, clientId, address, credentials['user-agent']].map((part) => part?.toLowerCase());
  if (parts.includes(text)) return 2;
  if (parts[0]?.includes(text)) return 1;
  return parts.some((part) => part?.includes(text)) ? 0 : undefined;
}

/** The connections of the whole cluster: the best fit first, then the newest. Each node sends one page's worth at most. */
export class ConnectionsView {
  readonly #askPage: Ask<ConnectionSearch, PartialPage<ConnectionSummary>>;
  readonly #askDetail: Ask<string, PackedDetail | null>;
  readonly #askToClose: Ask<string, ConnectionSummary | null>;

  constructor(private readonly parts: ViewParts) {
    const { cluster, connections } = parts;
    this.#askPage = cluster.question('connections', (search: ConnectionSearch) => this.#pageHere(search));
    this.#askDetail = cluster.question('connection', (id: string) => {
      const connection = connections.get(id);
      return connection ? packDetail(connection, parts.presence) : null;
    });
    this.#askToClose = cluster.question('close-connection', (id: string) => {
      const connection = connections.get(id);
      connection?.close('disconnected');
      return connection ? summarize(connection) : null;
    });
  }

  async list(query: ConnectionsQuery): Promise<Page<ConnectionSummary>> {
    const { user, protocol, search, node } = query;
    const window = windowOf(query, 'connections', true);
    const room =
      query.room === undefined ? undefined : readRoom(query.room, this.parts.limits.maxJsonDepth).key;
    const { answers, missing } = await this.#askPage({ window, user, room, protocol, search }, { node });
    const pages = answers.map(({ value }) => value);
    return mergePages(pages, window, missing);
  }

  async members(query: MembersQuery): Promise<Page<Member>> {
    const { data, meta } = await this.list(query);
    const members = data.map(({ id, user_id, node, protocol, connected_at }) => ({
      connection_id: id,
      user_id,
      node,
      protocol,
      connected_at,
    }));
    return { data: members, meta };
  }

  async presence(user: string): Promise<ClusterAnswer<UserPresence>> {
    const window = windowOf({ limit: PRESENCE_CONNECTIONS }, 'connections', true);
    const { answers, missing } = await this.#askPage({ window, user });
    const pages = answers.map(({ value }) => value);
    const { data: connections, meta } = mergePages(pages, window, missing);
    const nodes = answers.filter(({ value }) => value.total > 0).map(({ node }) => node);
    return {
      data: { id: user, online: nodes.length > 0, nodes, connection_count: meta.total ?? 0, connections },
      meta: { missing_nodes: missing },
    };
  }

  /** This and `disconnect` give undefined if there is no such connection. */
  async detail(id: string): Promise<ConnectionDetail | undefined> {
    const packed = await this.#askOwner(this.#askDetail, id);
    return packed && unpackDetail(packed);
  }

  disconnect(id: string): Promise<ConnectionSummary | undefined> {
    return this.#askOwner(this.#askToClose, id);
  }

  async #askOwner<Value>(ask: Ask<string, Value | null>, id: string): Promise<Value | undefined> {
    const node = nodeOf(id);
    const { answers } = await ask(id, { node });
    const [answer] = answers;
    if (answer?.value) return answer.value;
    if (!answer && this.parts.cluster.members.some((member) => member.id === node)) {
      throw new UnavailableError(`node ${node}, which has this connection, does not answer`);
    }
    return undefined;
  }

  *#candidates({ user, room }: ConnectionSearch): Iterable<Connection> {
    const { connections, rooms } = this.parts;
    if (user !== undefined) {
      yield* connections.ofUser(user).filter((found) => room === undefined || isInRoom(found, room));
    } else if (room === undefined) {
      yield* connections.all();
    } else {
      const seen = new Set<Subscriber>();
      for (const { subscriber } of rooms.rooms.get(room)?.subscriptions ?? []) {
        const connection = connections.get(subscriber.client.id);
        if (connection && !seen.has(subscriber)) yield connection;
        seen.add(subscriber);
      }
    }
  }

  async #pageHere(search: ConnectionSearch): Promise<PartialPage<ConnectionSummary>> {
    const { rows, total } = await selectRows(this.#candidates(search), search.window, (connection) => {
      if (search.protocol && connection.protocol !== search.protocol) return undefined;
      const rank = search.search ? relevance(connection, search.search) : 0;
      return rank === undefined ? undefined : [rank * RANK_STEP + connection.connectedAt, connection.id];
    });
    return { rows: rows.map(({ place, item }) => ({ place, item: summarize(item) })), total };
  }
}
