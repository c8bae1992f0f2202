/**
 * - `invalid`: mend the trigger.
 * - `refused`: mend the publisher's options, or the other side's.
 * - `unavailable`: no confirm came in time. The log may have the trigger all the same.
 * - `closed`: the publisher was closed before the call.
 */
export type PublishErrorCode = 'invalid' | 'refused' | 'unavailable' | 'closed';

/**
 * Why a trigger or a revocation was not confirmed.
 *
 * @example
 * if (error instanceof PublishError && error.code === 'unavailable') keepForLater(trigger);
 */
export class PublishError extends Error {
  override readonly name = 'PublishError';

  constructor(
    readonly code: PublishErrorCode,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}
