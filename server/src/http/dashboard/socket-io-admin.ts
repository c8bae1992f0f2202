import { createRequire } from 'node:module';
import type * as AdminUi from '@socket.io/admin-ui';
import type { Router } from 'express';
import type { Namespace, Server, Socket } from 'socket.io';
import { Adapter, type BroadcastOptions } from 'socket.io-adapter';
import { RawEvent } from '../../connections/socket-io/parser.ts';
import type { Cluster } from '../../platform/cluster/cluster.ts';
import type { Sessions } from '../sessions.ts';
import { guardNamespace } from './guard-namespace.ts';
import {
  SOCKET_IO_ADMIN_NAMESPACE,
  SOCKET_IO_ADMIN_PATH,
  socketIoAdminPages,
} from './socket-io-admin-pages.ts';

/** An event of the admin namespace: its name, then its arguments. */
type AdminEvent = unknown[];

const ANNOUNCE_MS = 1000;
const WATCHED_FOR_MS = 5000;
const BATCH_MS = 250;
const MAX_BATCH = 1000;
const SHOWN_REQUEST = /^\["(subscribe|unsubscribe)",/;
const MAX_REQUEST_LENGTH = 1000;

/** A client's `refresh` holds a token, and its unknown events could hold anything. */
function withoutCredentials(event: AdminEvent): AdminEvent | undefined {
  const [name, namespace, socketId, args, time] = event;
  if (name !== 'event_received' && name !== 'event_sent') return event;
  const raw: unknown = Array.isArray(args) ? args[1] : undefined;
  if (!(raw instanceof RawEvent)) return undefined;
  const [start, request] = SHOWN_REQUEST.exec(raw.json) ?? [];
  const shown = start
    ? [request, raw.json.slice(start.length, -1).slice(0, MAX_REQUEST_LENGTH)]
    : ['(hidden)'];
  return [name, namespace, socketId, shown, time];
}

/** Carries the admin namespace's events to every node, but only while someone has the UI open. */
class Relay {
  readonly #announce: (payload: null) => void;
  readonly #tell: (events: AdminEvent[]) => void;
  readonly #timer: NodeJS.Timeout;
  #watchedUntil = 0;
  readonly #batch: AdminEvent[] = [];

  constructor(cluster: Cluster, isOpenHere: () => boolean, deliver: (event: AdminEvent) => void) {
    this.#announce = cluster.notice('socket-io-admin-open', () => {
      this.#watchedUntil = performance.now() + WATCHED_FOR_MS;
    });
    this.#tell = cluster.notice('socket-io-admin-events', (events: AdminEvent[]) => events.forEach(deliver));
    this.#timer = setInterval(() => isOpenHere() && this.announce(), ANNOUNCE_MS).unref();
  }

  announce(): void {
    this.#announce(null);
  }

  send(event: AdminEvent): void {
    if (performance.now() > this.#watchedUntil || this.#batch.length >= MAX_BATCH) return;
    const safe = withoutCredentials(event);
    if (!safe || this.#batch.push(safe) > 1) return;
    setTimeout(() => this.#tell(this.#batch.splice(0)), BATCH_MS).unref();
  }

  close(): void {
    clearInterval(this.#timer);
  }
}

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
export function startSocketIoAdmin(
  io: Server,
  routes: Router,
  cluster: Cluster,
  sessions: Sessions,
): { close(): void } {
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
    serverId: cluster.self.id,
  });
  routes.use(SOCKET_IO_ADMIN_PATH, socketIoAdminPages(sessions));
  return relay;
}
