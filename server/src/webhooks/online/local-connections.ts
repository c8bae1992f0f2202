import type { Connection } from '../../connections/connection.ts';
import type { Connections } from '../../connections/connections.ts';
import { throttledWarn, type Logger, type Warn } from '../../platform/logger.ts';
import { connectionRecord } from '../connection-records.ts';
import type { Report } from './roster.ts';

/** A node's full report is one message, and every node keeps those of all. It holds some 60,000 connections. */
const MAX_LISTED_CHARACTERS = 4 * 2 ** 20;
/** A closed connection stays listed until its own webhook has had time to leave the node. */
const LINGER_MS = 250;

/** The connections that this node vouches for. */
export class LocalConnections {
  readonly forgotten = 0;
  readonly #open = new Map<Connection, string>();
  readonly #unreported = new Set<string>();
  /** When each closed, oldest first. */
  readonly #closed = new Map<string, number>();
  #characters = 0;
  readonly #warn: Warn;

  /** `onNews` is called when a connection should be reported soon. */
  constructor(connections: Connections, logger: Logger, onNews: () => void) {
    this.#warn = throttledWarn(logger);
    connections.on('opened', (connection) => {
      this.#add(connection);
      onNews();
    });
    connections.on('closed', (connection) => this.#remove(connection));
    connections.on('refreshed', (connection, _reply, previousUserId) => {
      if (connection.userId === previousUserId) return;
      this.#remove(connection);
      this.#add(connection);
    });
  }

  everyone(isLast: boolean): Omit<Report, 'node'> {
    // This drops those that have lingered long enough.
    this.news(0, isLast);
    return { arrived: [...this.#open.values(), ...this.#closed.keys()], left: 'others' };
  }

  /** What is new since the last report. In a node's last one nothing lingers. */
  news(_leftBefore: number, isLast: boolean): Omit<Report, 'node'> | undefined {
    const closedBefore = isLast ? Infinity : performance.now() - LINGER_MS;
    const left: string[] = [];
    for (const [record, at] of this.#closed) {
      if (at > closedBefore) break;
      this.#closed.delete(record);
      this.#characters -= record.length;
      if (!this.#unreported.delete(record)) left.push(record);
    }
    const arrived = [...this.#unreported];
    this.#unreported.clear();
    return arrived.length + left.length > 0 ? { arrived, left } : undefined;
  }

  #add(connection: Connection): void {
    const record = connectionRecord(connection);
    if (!this.#closed.delete(record)) {
      if (this.#characters + record.length > MAX_LISTED_CHARACTERS) {
        const message =
          'too many connections to list: if this node is killed, this one gets no connection.closed';
        return this.#warn({ connection: connection.id }, message);
      }
      this.#characters += record.length;
      this.#unreported.add(record);
    }
    this.#open.set(connection, record);
  }

  #remove(connection: Connection): void {
    const record = this.#open.get(connection);
    this.#open.delete(connection);
    if (record !== undefined) this.#closed.set(record, performance.now());
  }
}
