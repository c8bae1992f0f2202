import type { FlatRoom } from '../record.ts';

/** The app's side of one subscription. */
export interface Listener {
  room: FlatRoom;
  /** Further rooms of the same stream of server-sent events. */
  moreRooms?: FlatRoom[];
  onPublish(data: unknown): void;
  /** Only the first call counts: after that, the app learns of a gap through `onRefetch` alone. */
  onLive(): void;
  onRecovered(): void;
  onRefetch(): void;
  onRefused(): void;
}

export interface ClientSpec {
  url: string;
  token: string;
  clientId: string;
  last?: number;
  transport: 'websocket' | 'polling';
  listeners: Listener[];
}

/** Connects, and keeps the subscriptions going until the returned function is called. */
export type StartClient = (spec: ClientSpec) => () => void;

export const RETRY_MS = { min: 100, max: 500 };
