import type { EventEmitter } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { ExactObject, InvalidTriggerError, Position } from '@roomcast/shared';
import type { Connection } from './connections/connection.ts';
import type { CloseReason } from './connections/wire.ts';
import type { LogRecord } from './log/log.ts';
import type { Trigger } from './routing/trigger.ts';

/** What features can listen to. Listeners run on the hot path: they must be quick and must not throw. */
export type Events = EventEmitter<{
  /** `reply` is the bootstrap reply, which the connection itself does not keep. */
  'connection-opened': [connection: Connection, reply: ExactObject];
  'connection-refreshed': [connection: Connection, reply: ExactObject, previousUserId: string | undefined];
  'connection-closed': [connection: Connection, reason: CloseReason];
  /** A `/ws/` client's `ping`, or a Socket.IO client's heartbeat. */
  ping: [connection: Connection];
  /** Not emitted while history is being refilled. */
  trigger: [trigger: Trigger, id: string | undefined];
  /** Emitted on every node with the same position, also while history is being refilled. */
  'invalid-trigger': [record: LogRecord, position: Position, error: InvalidTriggerError];
  /** The admin token or its login has sent a trigger or a command. */
  'admin-action': [
    request: IncomingMessage,
    action: { action: string; target: string | null; details: Record<string, unknown> },
  ];
  /** A batch of triggers has been written; the oldest had been on this node for `delayMs`. */
  delivered: [delayMs: number, triggers: number];
}>;
