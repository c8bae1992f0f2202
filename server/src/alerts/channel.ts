import type { Message } from './message.ts';

export const SEND_TIMEOUT_MS = 10_000;

/** A way to reach operators. */
export interface Channel {
  /** Part of the ledger's keys. */
  readonly name: 'webhook' | 'mail';
  /** The variable to check when it fails. */
  readonly setting: string;
  /** Resolves once the other side has taken the message. No error quotes a credential. */
  send(message: Message): Promise<void>;
  /** Fails what is under way. */
  close(): void | Promise<void>;
}

/** The other side has refused a message, and may have said how long to wait. */
export class RefusedError extends Error {
  constructor(
    message: string,
    readonly waitMs: number,
  ) {
    super(message);
  }
}
