// The two things that nodes keep a journal of. Each has its own stream, so a node of the first release meets only users.
import { createHash } from 'node:crypto';
import type { Connections } from '../../connections/connections.ts';
import type { Logger } from '../../platform/logger.ts';
import { createWebhook, type Webhook, type WebhookEvent } from '../webhook.ts';
import { connectionWebhook } from '../connection-records.ts';
import { LocalConnections } from './local-connections.ts';
import { LocalUsers } from './local-users.ts';
import type { Changes, Report } from './roster.ts';

/** A report that changed the roster. The same one gives the same webhooks on every node. */
export interface ChangingReport {
  readonly offset: number;
  readonly id: string;
  readonly at: number;
  readonly changes: Changes;
  /** The leader made it, about a node that is gone. */
  readonly isOfLostNode: boolean;
}

/** What one node has. */
export interface LocalEntries {
  /** How many came and went unreported. */
  readonly forgotten: number;
  everyone(isLast: boolean): Omit<Report, 'node'>;
  news(leftBefore: number, isLast: boolean): Omit<Report, 'node'> | undefined;
}

export interface Subject {
  /** Names the stream, and the table's migration. */
  readonly name: string;
  readonly table: string;
  readonly streamBytes: number;
  follow(onNews: () => void): LocalEntries;
  hasWebhooks(report: ChangingReport): boolean;
  webhooksFor(report: ChangingReport): Webhook[];
}

/** For `user.online` and `user.offline`. */
export function onlineUsers(connections: Connections, wanted: readonly WebhookEvent[]): Subject {
  return {
    // The released name. It has nothing to do with presence in a room.
    name: 'presence',
    table: 'online_users',
    streamBytes: 32 * 2 ** 20,
    follow: () => new LocalUsers(connections),
    hasWebhooks: () => true,
    webhooksFor: ({ changes, id: reportId, at }) =>
      (['online', 'offline'] as const)
        .filter((state) => wanted.includes(`user.${state}`))
        .flatMap((state) =>
          changes[state].map((user) => {
            const id = createHash('sha256').update(`${reportId} ${user}`).digest('hex').slice(0, 32);
            return createWebhook(`user.${state}`, { user_id: user }, at, id);
          }),
        ),
  };
}

/** For the `connection.closed` that a killed node could not send itself. */
export function openConnections(connections: Connections, logger: Logger): Subject {
  return {
    name: 'connections',
    table: 'open_connections',
    streamBytes: 64 * 2 ** 20,
    follow: (onNews) => new LocalConnections(connections, logger, onNews),
    hasWebhooks: ({ isOfLostNode }) => isOfLostNode,
    webhooksFor: ({ changes, at }) =>
      changes.offline.flatMap((record) => {
        try {
          return connectionWebhook(record, 'node-lost', at);
        } catch {
          // No node wrote it.
          return [];
        }
      }),
  };
}
