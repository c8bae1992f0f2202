import { InvalidTriggerError, type WildcardMode } from '@roomcast/shared';
import { Router, type Request, type RequestHandler } from 'express';
import { LogUnavailableError, type Log, type LogEntry } from '../log/log.ts';
import type { Settings } from '../settings/index.ts';
import { commandEntry } from '../triggers/command.ts';
import { decodeBody } from '../triggers/decode.ts';
import { checkSubmission } from '../triggers/intake.ts';
import { HttpError, unavailable } from './errors.ts';
import type { Guard } from './guard.ts';
import { readBody } from './read-body.ts';

/** Appends to the log, or throws the 503 that tells the caller to try again. */
export async function appendOr503(log: Log, entries: readonly LogEntry[]): Promise<void> {
  try {
    await log.append(entries);
  } catch (error) {
    throw error instanceof LogUnavailableError ? unavailable(error.message) : error;
  }
}

async function readEntries(
  request: Request,
  wildcards: WildcardMode,
  settings: Settings,
): Promise<LogEntry | LogEntry[]> {
  const body = await readBody(request, settings.maxTriggerBytes);
  const format = {
    contentType: request.get('content-type'),
    contentEncoding: request.get('content-encoding'),
  };
  try {
    const text = decodeBody(body, format, settings.maxTriggerBytes);
    return checkSubmission({ text, wildcards, idempotencyKey: request.get('idempotency-key') }, settings);
  } catch (error) {
    if (!(error instanceof InvalidTriggerError)) throw error;
    const details = error.field === undefined ? undefined : { field: error.field };
    throw new HttpError(error.fault === 'too-large' ? 413 : 400, error.fault, error.message, { details });
  }
}

/** The routes through which the API reaches the log. */
export function triggerRoutes(log: Log, guard: Guard, settings: Settings): Router {
  const router = Router();
  const senders = guard.allow('api', 'admin');

  function entrance(wildcards: WildcardMode, status: number): RequestHandler {
    return async (request, response) => {
      const entries = await readEntries(request, wildcards, settings);
      await appendOr503(log, [entries].flat());
      const data = Array.isArray(entries) ? entries.map(({ id }) => ({ id })) : { id: entries.id };
      response.status(status).json({ data });
    };
  }

  router.post('/api/v1/triggers', senders, entrance('expand', 202));
  router.post('/trigger/', senders, entrance(settings.legacyWildcards, 200));
  for (const command of ['refresh', 'disconnect'] as const) {
    router.post(`/api/v1/users/:id/${command}`, senders, async (request, response) => {
      const userId = String(request.params.id);
      await appendOr503(log, [commandEntry({ command, userId })]);
      response.status(202).json({ data: { user_id: userId } });
    });
  }
  return router;
}
