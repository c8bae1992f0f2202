// The dashboard's Socket.IO namespace. The login cookie and `auth: { csrf_token }` open it.
import { z } from 'zod';
import { roomText } from './common.ts';
import type { Alert, Health, NodeStatus, Queue, SeriesPoint } from './status.ts';

export const LIVE_NAMESPACE = '/dashboard';

/** What a page wants to be kept up to date on. Each `watch` replaces the last; `{}` stops the updates. */
export const watchRequest = z.strictObject({
  overview: z.boolean().optional(),
  queues: z.boolean().optional(),
  tail: roomText.optional(),
});
export type WatchRequest = z.infer<typeof watchRequest>;

export interface Overview {
  health: Health;
  alerts: Alert[];
  nodes: NodeStatus[];
  missing_nodes: string[];
  /** The latest few chart points. They overlap earlier ones: merge by `at`. */
  points: SeriesPoint[];
}

export interface TailedTrigger {
  position: string;
  at: string;
  id: string | null;
  /** The trigger's room that matched, as JSON text. */
  key: string;
  /** JSON text with the sender's own digits. If `truncated`, only its start. */
  data: string;
  truncated: boolean;
  /** Absent unless the trigger leaves a client out. */
  except_client?: string | undefined;
}

export interface Tail {
  /** The tailed room, as canonical JSON text. */
  key: string;
  /** A sample of the triggers since the last update, oldest first. */
  triggers: TailedTrigger[];
  /** How many more there were. */
  skipped: number;
}

/** Has a part for each thing that is watched. */
export interface LiveUpdate {
  overview?: Overview;
  queues?: Queue[];
  tail?: Tail;
}

export type WatchAck = { code: 'success' } | { code: 'error'; detail: string };

export interface LiveServerEvents {
  /** At most one a second. */
  update: (update: LiveUpdate) => void;
}

export interface LiveClientEvents {
  watch: (request: WatchRequest, ack: (answer: WatchAck) => void) => void;
}
