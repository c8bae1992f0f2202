import type { DeadLetterSource } from '@roomcast/shared/api';

/** AMQP's properties, as amqplib names them. */
export interface LetterProperties {
  readonly contentType?: string;
  readonly contentEncoding?: string;
  readonly deliveryMode?: number;
  readonly priority?: number;
  readonly correlationId?: string;
  readonly replyTo?: string;
  readonly expiration?: string;
  readonly messageId?: string;
  readonly timestamp?: number;
  readonly type?: string;
  readonly userId?: string;
  readonly appId?: string;
  readonly headers?: Readonly<Record<string, unknown>>;
}

/** A dead letter inside the server. Times are milliseconds since 1970. */
export interface Letter {
  readonly id: string;
  readonly source: DeadLetterSource;
  /** The exchange, webhook event or queue that it came from. */
  readonly origin: string;
  readonly category: string;
  readonly reason: string;
  readonly body: Buffer;
  /** The size of the whole body, if that was too large to list and `body` is only its start. */
  readonly cutFrom?: number;
  readonly properties: LetterProperties;
  readonly attempts: number;
  readonly firstFailedAt: number;
  readonly failedAt: number;
}

export type NewLetter = Omit<Letter, 'failedAt' | 'cutFrom'> & { readonly failedAt?: number };

/** How another application's message goes back. Other sources ignore it. */
export interface Routing {
  /** Whether its consumer is to see the routing key that it first came with. */
  readonly restoreKey?: boolean;
  /** The other queues that may get it because of that. */
  readonly alsoTo?: readonly string[];
  /** The consumer's queue, for one that names none. */
  readonly queue?: string;
}

/**
 * Sends a dead letter back. Resolves once its origin has it for good, with words for what had to be left out, if
 * anything. Throws to leave it listed.
 */
export type Retry = (letter: Letter, routing?: Routing) => Promise<string | void>;

export interface LetterStats {
  readonly count: number;
  readonly oldestFailedAt: number | undefined;
}

/** With its properties, this fits the 16 MiB that RabbitMQ 4 allows a message. */
export const MAX_BODY_BYTES = 12 * 2 ** 20;

/** Holds what the dead letters of one consumer's error have in common. */
export const ERROR_HEADER = 'x-roomcast-error';
