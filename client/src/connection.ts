import type { Guard } from './callbacks.ts';
import { RoomcastError } from './errors.ts';
import { Link } from './link.ts';
import type { Subscriptions } from './subscriptions.ts';
import type { ClientOptions, ConnectionStatus } from './types.ts';

interface PendingRefresh {
  promise: Promise<void>;
  settle: (error?: RoomcastError) => void;
}

/** React Native has no `crypto`, and the id is no credential. */
function randomId(): string {
  const { crypto } = globalThis as { crypto?: { getRandomValues(array: Uint32Array): Uint32Array } };
  const words =
    crypto?.getRandomValues(new Uint32Array(4)) ??
    Uint32Array.from({ length: 4 }, () => Math.random() * 2 ** 32);
  return Array.from(words, (word) => word.toString(36).padStart(7, '0')).join('');
}

/** Keeps one link open for as long as the app wants one and the API allows it. */
export class Connection {
  status: ConnectionStatus = { state: 'disconnected', grants: [] };
  readonly clientId: string;
  readonly listeners = new Set<(status: ConnectionStatus) => unknown>();
  private readonly options: ClientOptions;
  private readonly subscriptions: Subscriptions;
  private readonly guard: Guard;
  /** While reconnecting, this is the next link, waiting for its turn. */
  private link: Link;
  private failures = 0;
  /** Shared by all calls of `refresh` that overlap. Only the latest call sends its token. */
  private pendingRefresh?: PendingRefresh;
  private lastRefresh = 0;

  constructor(options: ClientOptions, subscriptions: Subscriptions, guard: Guard) {
    this.clientId = options.id || randomId();
    if (this.clientId.length > 64) throw new TypeError('id must have at most 64 characters');
    this.options = options;
    this.subscriptions = subscriptions;
    this.guard = guard;
    this.link = new Link(options);
  }

  connect(): void {
    if (this.status.state !== 'connected' && this.status.state !== 'connecting') this.restart();
  }

  disconnect(): void {
    if (this.status.state === 'disconnected') return;
    this.settleRefresh(new RoomcastError('disconnected', 'The app disconnected the client'));
    this.replaceLink({ state: 'disconnected', grants: this.status.grants });
  }

  refresh(): Promise<void> {
    if (this.status.state === 'disconnected') {
      return Promise.reject(
        new RoomcastError('disconnected', 'Call connect() instead: it takes a fresh token'),
      );
    }
    if (!this.pendingRefresh) {
      let settle!: PendingRefresh['settle'];
      const promise = new Promise<void>((resolve, reject) => {
        settle = (error) => (error ? reject(error) : resolve());
      });
      this.pendingRefresh = { promise, settle };
    }
    const { promise } = this.pendingRefresh;
    // An attempt that is under way may already hold the old token.
    if (this.status.state === 'connected') this.sendRefresh(0);
    else this.restart();
    return promise;
  }

  /** If the link closes before the answer, the next link settles the refresh: it takes a fresh token anyway. */
  private sendRefresh(failures: number): void {
    const { link } = this;
    const turn = ++this.lastRefresh;
    const isLatest = (): boolean => turn === this.lastRefresh && link === this.link;
    link.withToken(
      (token) => {
        if (!isLatest()) return;
        // A refresh can replace the token that the gateway holds, but can't take it away.
        if (link.hasToken && token === undefined) return this.restart();
        link.hasToken = token !== undefined;
        link.socket.emit('refresh', { token }, (answer) => {
          if (!isLatest()) return;
          if (answer.code === 'success') this.settleRefresh();
          else if (answer.message !== 'rate-limited') {
            this.settleRefresh(new RoomcastError(answer.message, answer.detail));
          } else link.retry(failures, () => isLatest() && this.sendRefresh(failures + 1));
        });
      },
      (error) => isLatest() && this.settleRefresh(error),
    );
  }

  private settleRefresh(error?: RoomcastError): void {
    this.pendingRefresh?.settle(error);
    this.pendingRefresh = undefined;
  }

  private restart(): void {
    this.failures = 0;
    const link = this.replaceLink({ state: 'connecting', grants: this.status.grants });
    if (link === this.link) this.open(link);
  }

  private open(link: Link): void {
    link.socket.on('hello', ({ allowed_rooms: grants }) => {
      if (this.status.state !== 'connected') {
        this.failures = 0;
        this.subscriptions.attach(link);
        this.settleRefresh();
      }
      this.subscriptions.requestMissing();
      this.status = { state: 'connected', grants };
      this.announce();
    });
    link.open(this.clientId, (error) => {
      if (error.code !== 'unavailable') this.settleRefresh(error);
      if (error.code === 'not-authenticated') {
        this.replaceLink({ state: 'denied', grants: [], error });
      } else {
        const next = this.replaceLink({ state: 'reconnecting', grants: this.status.grants, error });
        next.retry(this.failures++, () => this.open(next));
      }
    });
  }

  /** The app's callbacks run last, and may replace the link once more: the one returned is then closed. */
  private replaceLink(status: ConnectionStatus): Link {
    this.link.close();
    const link = (this.link = new Link(this.options));
    this.status = status;
    this.subscriptions.detach();
    if (status === this.status) this.announce();
    return link;
  }

  private announce(): void {
    const { status } = this;
    for (const listener of [...this.listeners]) {
      // A listener that changes the status has had the newer one announced to all.
      if (status === this.status && this.listeners.has(listener)) this.guard(() => listener(status));
    }
  }
}
