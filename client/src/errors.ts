import type { RequestErrorCode } from '@roomcast/shared';

export type ErrorCode =
  RequestErrorCode | 'revoked' | 'not-authenticated' | 'token-failed' | 'unavailable' | 'disconnected';

/**
 * Why a connection, a subscription or a refresh failed: a stable `code`, and a `message` for the developer.
 *
 * @example
 * if (subscription.status.error?.code === 'revoked') leavePage();
 */
export class RoomcastError extends Error {
  override readonly name = 'RoomcastError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}
