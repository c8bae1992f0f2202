import type { Cluster } from '../../../cluster/cluster.ts';
import { RawEvent } from '../../../connections/socket-io/parser.ts';

/** An event of the admin namespace: its name, then its arguments. */
export type AdminEvent = unknown[];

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
export class Relay {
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
