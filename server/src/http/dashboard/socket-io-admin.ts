import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type * as AdminUi from '@socket.io/admin-ui';
import express, { Router } from 'express';
import type { Namespace, Server, Socket } from 'socket.io';
import { Adapter, type BroadcastOptions } from 'socket.io-adapter';
import { RawEvent } from '../../connections/socket-io/parser.ts';
import type { Cluster } from '../../platform/cluster/cluster.ts';
import { prefixOf } from '../path-prefix.ts';
import { guardNamespace, type Sessions } from '../sessions.ts';
import { ownOriginOnly } from './site.ts';

/** An event of the admin namespace: its name, then its arguments. */
type AdminEvent = unknown[];
type SocketDetails = Pick<Socket, 'id' | 'handshake'> & { rooms: string[]; data: unknown };

export const SOCKET_IO_ADMIN_PATH = '/admin/socket.io/';
const SOCKET_IO_ADMIN_NAMESPACE = '/admin';

const ANNOUNCE_MS = 1000;
const OPEN_FOR_MS = 5000;
const BATCH_MS = 250;
const MAX_BATCH = 1000;
const SHOWN_REQUEST = /^\["(subscribe|unsubscribe)",/;
const MAX_REQUEST_LENGTH = 1000;
/** The UI loads every socket into the browser. */
const MAX_SOCKETS_PER_NODE = 2000;
/** A browser with this many packets waiting is cut off, and connects again. */
const MAX_WAITING_PACKETS = 20_000;

/** The UI connects by itself if it finds these, and sends `session_id` as `auth.sessionId`. */
const startScript = (prefix: string): string => `Object.assign(localStorage, {
  server_url: location.origin,
  namespace: '${SOCKET_IO_ADMIN_NAMESPACE}',
  path: '${prefix}/socket.io',
  parser: 'default',
  ws_only: 'true',
  session_id: document.currentScript.dataset.csrfToken,
});
`;

function folderOf(name: string): string {
  return dirname(createRequire(import.meta.url).resolve(`${name}/package.json`));
}

/** The package's own UI, behind the login. Its icons come from this origin instead of a CDN. */
function socketIoAdminPages(sessions: Sessions): Router {
  const ui = join(folderOf('@socket.io/admin-ui'), 'ui/dist');
  const page = readFileSync(join(ui, 'index.html'), 'utf8').replace(/<link [^>]*href="https:[^>]*>/g, '');
  const pages = Router();
  // Vuetify writes its theme into a style element.
  pages.use(ownOriginOnly(["'unsafe-inline'"]));
  pages.use((request, response, next) => {
    const login = sessions.find(request.headers);
    const prefix = prefixOf(request);
    if (!login) return response.redirect(`${prefix}/admin/`);
    if (!request.originalUrl.startsWith(SOCKET_IO_ADMIN_PATH))
      return response.redirect(prefix + SOCKET_IO_ADMIN_PATH);
    if (request.path !== '/' && request.path !== '/index.html') return next();
    const additions =
      '<link rel="stylesheet" href="icons/css/materialdesignicons.min.css">' +
      `<script src="start.js" data-csrf-token="${login.csrfToken}"></script>`;
    response.set('Cache-Control', 'no-store').send(page.replace('</head>', `${additions}</head>`));
  });
  pages.get(
    '/start.js',
    (request, response) => void response.type('js').send(startScript(prefixOf(request))),
  );
  pages.use('/icons', express.static(folderOf('@mdi/font'), { index: false, redirect: false }));
  pages.use(express.static(ui, { index: false, redirect: false }));
  return pages;
}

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
class AdminEventBroadcaster {
  readonly #announce: (payload: null) => void;
  readonly #tell: (events: AdminEvent[]) => void;
  readonly #timer: NodeJS.Timeout;
  #openUntil = 0;
  readonly #batch: AdminEvent[] = [];

  constructor(cluster: Cluster, isOpenHere: () => boolean, deliver: (event: AdminEvent) => void) {
    this.#announce = cluster.notice('socket-io-admin-open', () => {
      this.#openUntil = performance.now() + OPEN_FOR_MS;
    });
    this.#tell = cluster.notice('socket-io-admin-events', (events: AdminEvent[]) => events.forEach(deliver));
    this.#timer = setInterval(() => isOpenHere() && this.announce(), ANNOUNCE_MS).unref();
  }

  announce(): void {
    this.#announce(null);
  }

  send(event: AdminEvent): void {
    if (performance.now() > this.#openUntil || this.#batch.length >= MAX_BATCH) return;
    const safe = withoutCredentials(event);
    if (!safe || this.#batch.push(safe) > 1) return;
    setTimeout(() => this.#tell(this.#batch.splice(0)), BATCH_MS).unref();
  }

  close(): void {
    clearInterval(this.#timer);
  }
}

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
  const broadcaster = new AdminEventBroadcaster(
    cluster,
    () => admin.sockets.size > 0,
    (event) => show(admin, event),
  );
  const askSockets = cluster.question('socket-io-sockets', (name: string) => detailsOf(io._nsps.get(name)));

  /** Makes the two things that the UI relies on cluster-wide. Triggers never pass through an adapter. */
  class ClusterViewAdapter extends Adapter {
    override broadcast(packet: { data: AdminEvent }, options: BroadcastOptions): void {
      if (this.nsp === admin) broadcaster.send(packet.data);
      else super.broadcast(packet, options);
    }

    override async fetchSockets(): Promise<SocketDetails[]> {
      const { answers } = await askSockets((this.nsp as Namespace).name);
      return answers.flatMap(({ value }) => value);
    }
  }

  io.adapter(ClusterViewAdapter);
  guardNamespace(admin, sessions, 'sessionId');
  admin.on('connection', () => broadcaster.announce());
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
  return broadcaster;
}
