import {
  LIVE_NAMESPACE,
  watchRequest,
  type LiveUpdate,
  type Overview,
  type Queue,
  type WatchAck,
  type WatchRequest,
} from '@roomcast/shared/api';
import type { Socket } from 'socket.io';
import type { Core } from '../../core.ts';
import { readRoom, validate } from '../api/validate.ts';
import { guardNamespace } from './guard-namespace.ts';
import type { Sessions } from './sessions.ts';
import { RoomTail } from './tail.ts';

const UPDATE_MS = 1000;
/** Each tail looks at every trigger. */
const MAX_TAILS = 50;

export interface LiveSources {
  overview(): Promise<Overview>;
  queues(): Promise<Queue[]>;
}

type Watch = Omit<WatchRequest, 'tail'> & { tail: RoomTail | undefined };

/** Keeps open dashboard pages up to date. With none open it has no timer and no listener. */
export class Live {
  readonly #watches = new Map<Socket, Watch>();
  /** Set while a round is due or under way. */
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly core: Core,
    sessions: Sessions,
    private readonly sources: LiveSources,
  ) {
    core.events.setMaxListeners(core.events.getMaxListeners() + MAX_TAILS);
    const namespace = core.io.of(LIVE_NAMESPACE);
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
      const room = text === undefined ? undefined : readRoom(text, this.core.settings.maxJsonDepth, 'tail');
      const otherTails = [...this.#watches].filter(([other, { tail }]) => tail && other !== socket);
      if (room && otherTails.length >= MAX_TAILS) throw new Error(`this node has ${MAX_TAILS} tails open`);
      let tail = this.#watches.get(socket)?.tail;
      if (tail?.room.key !== room?.key) {
        tail?.close();
        tail = room && new RoomTail(this.core, room);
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
    return this.#watches.size > 0 ? setTimeout(() => void this.#round(), UPDATE_MS).unref() : undefined;
  }

  /** Gathers each part once, however many pages want it. */
  async #round(): Promise<void> {
    const isWanted = (part: keyof LiveSources): boolean =>
      [...this.#watches.values()].some((watch) => watch[part]);
    try {
      const [overview, queues] = await Promise.all([
        isWanted('overview') ? this.sources.overview() : undefined,
        isWanted('queues') ? this.sources.queues() : undefined,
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
      this.core.logger.error({ err: error }, 'could not update the dashboard');
    }
    this.#timer = this.#schedule();
  }
}
