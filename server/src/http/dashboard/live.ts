import {
  LIVE_NAMESPACE,
  watchRequest,
  type LiveUpdate,
  type WatchAck,
  type WatchRequest,
} from '@roomcast/shared/api';
import type { Server, Socket } from 'socket.io';
import type { LogReader } from '../../delivery/log-reader.ts';
import type { Timeline } from '../../delivery/timeline.ts';
import { overviewOf, type StatusSources } from '../../operations/status.ts';
import { RoomTail } from '../../operations/views/room-tail.ts';
import { readRoom } from '../../operations/views/rooms.ts';
import type { Logger } from '../../platform/logger.ts';
import { validate } from '../api/input.ts';
import { guardNamespace, type Sessions } from '../sessions.ts';

const UPDATE_MS = 1000;
/** Each tail looks at every trigger. */
const MAX_TAILS = 50;

interface LiveParts {
  readonly io: Server;
  readonly sessions: Sessions;
  readonly status: StatusSources;
  readonly reader: LogReader;
  readonly timeline: Timeline;
  readonly maxJsonDepth: number;
  readonly logger: Logger;
}

type Watch = Omit<WatchRequest, 'tail'> & { tail: RoomTail | undefined };

/** Keeps open dashboard pages up to date. With none open it has no timer and no listener. */
export class LiveUpdates {
  readonly #watches = new Map<Socket, Watch>();
  /** Set while an update is due or under way. */
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly parts: LiveParts) {
    const { io, sessions, reader } = parts;
    reader.setMaxListeners(reader.getMaxListeners() + MAX_TAILS);
    const namespace = io.of(LIVE_NAMESPACE);
    guardNamespace(namespace, sessions, 'csrf_token');
    namespace.on('connection', (socket) => {
      socket.on('watch', (request: unknown, ack: unknown) => {
        const answer = this.#watch(socket, request);
        if (typeof ack === 'function') (ack as (answer: WatchAck) => void)(answer);
      });
      socket.on('disconnect', () => this.#unwatch(socket));
    });
  }

  close(): void {
    for (const socket of this.#watches.keys()) this.#unwatch(socket);
    clearTimeout(this.#timer);
  }

  #watch(socket: Socket, request: unknown): WatchAck {
    try {
      const { overview, queues, tail: text } = validate(watchRequest, request, 'watch');
      const room = text === undefined ? undefined : readRoom(text, this.parts.maxJsonDepth, 'tail');
      const otherTails = [...this.#watches].filter(([other, { tail }]) => tail && other !== socket);
      if (room && otherTails.length >= MAX_TAILS) throw new Error(`this node has ${MAX_TAILS} tails open`);
      let tail = this.#watches.get(socket)?.tail;
      if (tail?.room.key !== room?.key) {
        tail?.close();
        tail = room && new RoomTail(this.parts.reader, this.parts.timeline, room);
      }
      if (overview || queues || tail) this.#watches.set(socket, { overview, queues, tail });
      else this.#watches.delete(socket);
      this.#timer ??= this.#schedule();
      return { code: 'success' };
    } catch (error) {
      return { code: 'error', detail: (error as Error).message };
    }
  }

  #unwatch(socket: Socket): void {
    this.#watches.get(socket)?.tail?.close();
    this.#watches.delete(socket);
  }

  #schedule(): NodeJS.Timeout | undefined {
    return this.#watches.size > 0 ? setTimeout(() => void this.#update(), UPDATE_MS).unref() : undefined;
  }

  /** Gathers each part once, however many pages want it. */
  async #update(): Promise<void> {
    const isWanted = (part: 'overview' | 'queues'): boolean =>
      [...this.#watches.values()].some((watch) => watch[part]);
    try {
      const [overview, queues] = await Promise.all([
        isWanted('overview') ? overviewOf(this.parts.status) : undefined,
        isWanted('queues') ? this.parts.status.queues.list() : undefined,
      ]);
      for (const [socket, watch] of this.#watches) {
        // A page that has not taken the last update skips this one, so nothing piles up for it.
        if (!socket.conn.transport.writable) continue;
        const update: LiveUpdate = {
          overview: watch.overview ? overview : undefined,
          queues: watch.queues ? queues : undefined,
          tail: watch.tail?.take(),
        };
        socket.emit('update', update);
      }
    } catch (error) {
      this.parts.logger.error({ err: error }, 'could not update the dashboard');
    }
    this.#timer = this.#schedule();
  }
}
