// What a replicated stream needs from the place where its records are kept.
import type { MessageProperties } from 'amqplib';

/** An offset, an end of the stream, or an age such as "600s". RabbitMQ takes one that is out of range without a word. */
export type StreamStart = number | 'first' | 'next' | `${number}s`;

/** No consumer has more unfinished records. Some hosted plans close a connection that has over 1,000. */
export const MAX_UNFINISHED = 960;

/** Something to append. */
export interface StreamMessage {
  readonly body: Buffer;
  readonly id?: string | undefined;
  readonly headers?: Record<string, unknown>;
  /** For a stream that has several ways in. */
  readonly exchange?: string;
  readonly routingKey?: string;
}

/** A message at its place in the stream. */
export interface StreamRecord {
  readonly kind: 'record';
  readonly offset: number;
  readonly body: Buffer;
  readonly exchange: string;
  readonly routingKey: string;
  readonly properties: Partial<MessageProperties>;
  /** When this node got it, by `performance.now()`. */
  readonly arrivedAt: number;
}

export interface StreamConsumer {
  /** The oldest `count` records are dealt with. Unfinished ones hold back the next, which bounds memory. */
  finish(count: number): void;
  /** They could not be. RabbitMQ keeps them for the next session; embedded, their appends fail. */
  refuse(count: number, cause: unknown): void;
  /** Holds further records back, or lets them come again. */
  pause(isPaused: boolean): void;
  stop(): void;
}

/** One unbroken period of reading. */
export interface StreamSession {
  /** Aborts when the session ends. */
  readonly signal: AbortSignal;
  /** Once it has ended: whether that looks like an unreadable record's doing, and if so whether one of this stream's. */
  readonly unreadable: 'no' | 'perhaps' | 'likely';
  /** Gives records in order, until the session ends or the consumer is stopped; `singly`, each once the last is finished. */
  consume(
    from: StreamStart,
    onRecord: (record: StreamRecord) => void,
    singly?: boolean,
  ): Promise<StreamConsumer>;
  /** Ends the session, so that a new one begins. */
  fail(cause: Error): void;
  /** The same, on the next of the broker's hosts. */
  failOver(cause: Error): void;
}

export interface StreamBackend {
  /** Whether records outlast this process. If not, what the reader keeps of them is all there is. */
  readonly isDurable: boolean;
  /** Why there is no session. */
  readonly readProblem: string | undefined;
  /** Why an append would fail at once, if it would. */
  readonly writeProblem: string | undefined;
  /** Shows operators that records had to be passed over. */
  noteSkipped(problem: string): void;
  /** Calls `setUp` with each new session. */
  open(setUp: (session: StreamSession) => Promise<void>): void;
  /** Resolves once the stream has every message, in this order. Rejects with an UnavailableError if it is away. */
  append(messages: readonly StreamMessage[]): Promise<void>;
  close(): Promise<void>;
}
