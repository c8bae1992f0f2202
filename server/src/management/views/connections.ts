import type {
  ClusterAnswer,
  ConnectionDetail,
  ConnectionsQuery,
  ConnectionSummary,
  Member,
  MembersQuery,
  Page,
  UserPresence,
} from '@roomcast/shared/api';
import type { Ask, Cluster } from '../../cluster/cluster.ts';
import type { Connection } from '../../connections/connection.ts';
import type { Hub } from '../../connections/hub.ts';
import { HttpError, unavailable } from '../../http/errors.ts';
import { mergeShares, selectShare, windowOf, type Share, type Window } from '../api/paging.ts';
import { readRoom } from '../api/validate.ts';
import { packDetail, summarize, unpackDetail, type PackedDetail } from './describe.ts';

const PRESENCE_CONNECTIONS = 100;

/** `room` is a canonical key here. */
type Search = Pick<ConnectionsQuery, 'user' | 'room' | 'protocol' | 'search'> & { window: Window };

function isInRoom(connection: Connection, key: string): boolean {
  for (const { room } of connection.subscriptions.all()) if (room.key === key) return true;
  return false;
}

function mentions({ id, userId, address, credentials }: Connection, text: string): boolean {
  return [id, userId, address, credentials['user-agent']].some((part) => part?.toLowerCase().includes(text));
}

/** The connections of the whole cluster, newest first. Each node sends one page's worth at most. */
export class ConnectionsView {
  readonly #askShare: Ask<Search, Share<ConnectionSummary>>;
  readonly #askDetail: Ask<string, PackedDetail | null>;
  readonly #askToClose: Ask<string, ConnectionSummary | null>;

  constructor(
    private readonly hub: Hub,
    private readonly cluster: Cluster,
  ) {
    this.#askShare = cluster.question('connections', (search: Search) => this.#share(search));
    this.#askDetail = cluster.question('connection', (id: string) => {
      const connection = hub.connections.get(id);
      return connection ? packDetail(connection) : null;
    });
    this.#askToClose = cluster.question('close-connection', (id: string) => {
      const connection = hub.connections.get(id);
      connection?.close('disconnected');
      return connection ? summarize(connection) : null;
    });
  }

  async list(query: ConnectionsQuery): Promise<Page<ConnectionSummary>> {
    const { user, protocol, search, node } = query;
    const window = windowOf(query, 'connections', true);
    const room =
      query.room === undefined ? undefined : readRoom(query.room, this.hub.settings.maxJsonDepth).key;
    const { answers, missing } = await this.#askShare({ window, user, room, protocol, search }, { node });
    const shares = answers.map(({ value }) => value);
    return mergeShares(shares, window, missing);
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
    const { answers, missing } = await this.#askShare({ window, user });
    const shares = answers.map(({ value }) => value);
    const { data: connections, meta } = mergeShares(shares, window, missing);
    const nodes = answers.filter(({ value }) => value.total > 0).map(({ node }) => node);
    return {
      data: { id: user, online: nodes.length > 0, nodes, connection_count: meta.total ?? 0, connections },
      meta: { missing_nodes: missing },
    };
  }

  async detail(id: string): Promise<ConnectionDetail> {
    return unpackDetail(await this.#askOwner(this.#askDetail, id));
  }

  disconnect(id: string): Promise<ConnectionSummary> {
    return this.#askOwner(this.#askToClose, id);
  }

  /** A connection's id starts with its node's. */
  async #askOwner<Value>(ask: Ask<string, Value | null>, id: string): Promise<Value> {
    const [node = ''] = id.split('-');
    const { answers } = await ask(id, { node });
    const [answer] = answers;
    if (answer?.value) return answer.value;
    if (!answer && this.cluster.members.some((member) => member.id === node)) {
      throw unavailable(`node ${node}, which has this connection, does not answer`);
    }
    throw new HttpError(404, 'not-found', 'there is no such connection; it may have closed');
  }

  *#candidates({ user, room }: Search): Iterable<Connection> {
    const { connections, rooms } = this.hub;
    if (user !== undefined) {
      yield* connections.ofUser(user).filter((found) => room === undefined || isInRoom(found, room));
    } else if (room === undefined) {
      yield* connections.all();
    } else {
      const seen = new Set<Connection>();
      for (const { connection } of rooms.rooms.get(room)?.subscriptions ?? []) {
        if (!seen.has(connection)) yield connection;
        seen.add(connection);
      }
    }
  }

  async #share(search: Search): Promise<Share<ConnectionSummary>> {
    const text = search.search?.toLowerCase();
    const { rows, total } = await selectShare(this.#candidates(search), search.window, (connection) => {
      if (search.protocol && connection.protocol !== search.protocol) return undefined;
      return !text || mentions(connection, text) ? [connection.connectedAt, connection.id] : undefined;
    });
    return { rows: rows.map(({ place, item }) => ({ place, item: summarize(item) })), total };
  }
}
