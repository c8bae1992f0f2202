import type { WildcardMode } from '@roomcast/shared';
import type { MessageProperties } from 'amqplib';

/** The version of the entries and markers that Roomcast appends. */
export const LOG_FORMAT = 1;
export const FORMAT_HEADER = 'x-roomcast-format';
export const WILDCARDS_HEADER = 'x-roomcast-wildcards';

/** A trigger or a command, to be appended. */
export interface LogEntry {
  readonly body: Buffer;
  /** The id and the mode apply if the body has none. */
  readonly id?: string | undefined;
  readonly wildcards: WildcardMode;
}

export interface LogRecord {
  readonly kind: 'record';
  readonly offset: number;
  readonly body: Buffer;
  /** The default mode of the entrance that it came through. */
  readonly wildcards: WildcardMode;
  readonly exchange: string;
  readonly routingKey: string;
  readonly properties: Partial<MessageProperties>;
  /** When this node got it, by `performance.now()`. */
  readonly arrivedAt: number;
}

export type LogEvent =
  | LogRecord
  /** Comes first, and again if records were lost: what follows, after `offset`, does not continue what came before. */
  | { readonly kind: 'start'; readonly epoch: string; readonly offset: number }
  /** The log's own clock, the same on every node. This node's own has `sentAt`, by `performance.now()`. */
  | { readonly kind: 'marker'; readonly offset: number; readonly time: number; readonly sentAt?: number }
  /** Follows each start, once everything that the log held then has been taken. */
  | { readonly kind: 'caught-up' };

/** The log can't take an entry now. It may have taken it all the same. */
export class LogUnavailableError extends Error {}

export interface LogStatus {
  readonly kind: 'rabbitmq' | 'embedded';
  /** Why the node may be missing records; undefined when it is caught up. */
  readonly readProblem: string | undefined;
  /** Why an append would fail at once, if it would. */
  readonly writeProblem: string | undefined;
  /** How long an entry takes from its append to this node. */
  readonly lagMs: number;
}

/** One ordered log of triggers and commands. The reader pulls, so a busy node holds the log back. */
export interface Log {
  readonly status: LogStatus;
  /** `onReadable` is called whenever `take` has more to give. */
  open(onReadable: () => void): void;
  take(): LogEvent | undefined;
  /** Resolves once the log has every entry, in this order. Rejects with a LogUnavailableError. */
  append(entries: readonly LogEntry[]): Promise<void>;
  close(): void;
}

/** Markers time history's eviction, so a short window needs them more often. */
export function markerInterval(historyMs: number): number {
  return Math.min(historyMs / 4, 2000);
}
