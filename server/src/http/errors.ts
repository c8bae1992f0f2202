import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { InvalidTriggerError } from '@roomcast/shared';
import { TooManyJobsError } from '../dead-letters/jobs.ts';
import { ForbiddenError, InvalidFieldError, RateLimitedError, UnavailableError } from '../platform/errors.ts';
import type { Logger } from '../platform/logger.ts';

/** A failure that the caller is told about, in the API's one error shape. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    /** Stable, in kebab case. */
    readonly code: string,
    message: string,
    readonly extra: { details?: unknown; headers?: Record<string, string> } = {},
  ) {
    super(message);
  }

  toBody(requestId: string = randomUUID()): object {
    return {
      error: { code: this.code, message: this.message, details: this.extra.details, request_id: requestId },
    };
  }
}

/** The answer for an error that says what is wrong with a request, or why it must wait. Undefined for any other. */
export function toHttpError(error: unknown): HttpError | undefined {
  if (error instanceof HttpError) return error;
  if (error instanceof ForbiddenError) return new HttpError(403, error.code, error.message);
  if (error instanceof UnavailableError) {
    return new HttpError(503, 'unavailable', error.message, { headers: { 'Retry-After': '1' } });
  }
  if (error instanceof RateLimitedError) {
    return new HttpError(429, 'rate-limited', error.message, {
      headers: { 'Retry-After': String(error.retryAfter) },
    });
  }
  if (error instanceof TooManyJobsError) {
    return new HttpError(429, 'too-many-jobs', error.message, { headers: { 'Retry-After': '5' } });
  }
  if (!(error instanceof InvalidTriggerError || error instanceof InvalidFieldError)) return undefined;
  const code = error instanceof InvalidTriggerError ? error.fault : 'invalid-request';
  const details = error.field === undefined ? undefined : { field: error.field };
  return new HttpError(code === 'too-large' ? 413 : 400, code, error.message, { details });
}

/** Express and its body parsers mark a fault of the request with a 4xx status. */
function fromExpress(error: unknown): HttpError | undefined {
  const { status = 500, message = '' } = error as { status?: number; message?: string };
  if (status < 400 || status >= 500) return undefined;
  return new HttpError(status, status === 413 ? 'too-large' : 'bad-request', message);
}

export type OnRefusal = (request: IncomingMessage, refusal: HttpError) => void;
export type AnswerFailure = (error: unknown, request: IncomingMessage, response: ServerResponse) => void;

/** Gives the function that answers any error, for a response that has not begun. */
export function failureAnswerer(logger: Logger, onRefusal: OnRefusal): AnswerFailure {
  return (error, request, response) => {
    const requestId = randomUUID();
    const known = toHttpError(error) ?? fromExpress(error);
    const path = request.url?.split('?', 1)[0];
    if (!known) logger.error({ err: error, request_id: requestId, path }, 'a request failed');
    const answer =
      known ?? new HttpError(500, 'internal', "the request failed; look for its id in the node's log");
    onRefusal(request, answer);
    const json = JSON.stringify(answer.toBody(requestId));
    response.writeHead(answer.status, {
      ...answer.extra.headers,
      'Content-Type': 'application/json; charset=utf-8',
      'Content-Length': Buffer.byteLength(json),
    });
    response.end(json);
  };
}
