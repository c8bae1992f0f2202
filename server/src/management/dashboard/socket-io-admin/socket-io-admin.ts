import { createRequire } from 'node:module';
import type * as AdminUi from '@socket.io/admin-ui';
import type { Namespace, Socket } from 'socket.io';
import { Adapter, type BroadcastOptions } from 'socket.io-adapter';
import type { Cluster } from '../../../cluster/cluster.ts';
import type { Core, Feature } from '../../../core.ts';
import { guardNamespace } from '../guard-namespace.ts';
import type { Sessions } from '../sessions.ts';
import { SOCKET_IO_ADMIN_NAMESPACE, SOCKET_IO_ADMIN_PATH, socketIoAdminPages } from './pages.ts';
import { Relay, type AdminEvent } from './relay.ts';

/** The UI loads every socket into the browser. */
const MAX_SOCKETS_PER_NODE = 2000;
/** A browser with this many packets waiting is cut off, and connects again. */
const MAX_WAITING_PACKETS = 20_000;

type SocketDetails = Pick<Socket, 'id' | 'handshake'> & { rooms: string[]; data: unknown };

/** A socket's handshake has lost its credentials by the time that it is connected. */
function detailsOf(namespace: Namespace | undefined): SocketDetails[] {
  return [...(namespace?.sockets.values() ?? [])].slice(0, MAX_SOCKETS_PER_NODE).map((socket) => ({
    id: socket.id,
    handshake: socket.handshake,
    rooms: [...socket.rooms],
    data: socket.data as unknown,
  }));
}

function show(admin: Namespace, [name, ...args]: AdminEvent): void {
  for (const socket of admin.sockets.values()) {
    const { writeBuffer } = socket.conn as unknown as { writeBuffer: unknown[] };
    if (writeBuffer.length > MAX_WAITING_PACKETS) socket.conn.close(true);
    else socket.emit(name as string, ...args);
  }
}

/** Wires in @socket.io/admin-ui. It is read-only: its emit and join would bypass grants and the audit list. */
export function startSocketIoAdmin(core: Core, cluster: Cluster, sessions: Sessions): Feature {
  const { io } = core;
  const admin = io.of(SOCKET_IO_ADMIN_NAMESPACE);
  const relay = new Relay(
    cluster,
    () => admin.sockets.size > 0,
    (event) => show(admin, event),
  );
  const askSockets = cluster.question('socket-io-sockets', (name: string) => detailsOf(io._nsps.get(name)));

  /** Makes the two things that the UI relies on cluster-wide. Triggers never pass through an adapter. */
  class ClusterViewAdapter extends Adapter {
    override broadcast(packet: { data: AdminEvent }, options: BroadcastOptions): void {
      if (this.nsp === admin) relay.send(packet.data);
      else super.broadcast(packet, options);
    }

    override async fetchSockets(): Promise<SocketDetails[]> {
      const { answers } = await askSockets((this.nsp as Namespace).name);
      return answers.flatMap(({ value }) => value);
    }
  }

  io.adapter(ClusterViewAdapter);
  guardNamespace(admin, sessions, 'sessionId');
  admin.on('connection', () => relay.announce());
  // Loaded here, so that a node which has it off pays nothing. Only development mode shows sockets and rooms.
  const { instrument } = createRequire(import.meta.url)('@socket.io/admin-ui') as typeof AdminUi;
  instrument(io, {
    auth: false,
    readonly: true,
    mode: 'development',
    namespaceName: SOCKET_IO_ADMIN_NAMESPACE,
    serverId: core.nodeId,
  });
  core.routes.use(SOCKET_IO_ADMIN_PATH, socketIoAdminPages(sessions));
  return relay;
}
