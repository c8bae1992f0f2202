import { InvalidTriggerError, parseTrigger, type WildcardMode } from '@roomcast/shared';
import { Router, type Request, type RequestHandler } from 'express';
import type { Events } from '../events.ts';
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

export function toHttpError({ fault, message, field }: InvalidTriggerError): HttpError {
  const details = field === undefined ? undefined : { field };
  return new HttpError(fault === 'too-large' ? 413 : 400, fault, message, { details });
}

/** Says where the first trigger went. Its data stays out of the audit list. */
function describeSent([first, ...others]: LogEntry[], limits: Settings): Record<string, unknown> {
  const rooms = first ? parseTrigger(first.body.toString(), limits).rooms : [];
  return { rooms: rooms.map(({ key }) => key), ...(others.length > 0 && { more_triggers: others.length }) };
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
    throw error instanceof InvalidTriggerError ? toHttpError(error) : error;
  }
}

/** The routes through which the API reaches the log. */
export function triggerRoutes(log: Log, guard: Guard, settings: Settings, events: Events): Router {
  const router = Router();
  const senders = guard.allow('api', 'admin');

  function entrance(wildcards: WildcardMode, status: number): RequestHandler {
    return async (request, response) => {
      const entries = await readEntries(request, wildcards, settings);
      const list = [entries].flat();
      await appendOr503(log, list);
      if (response.locals.role === 'admin') {
        const details = describeSent(list, settings);
        events.emit('admin-action', request, {
          action: 'trigger.send',
          target: list[0]?.id ?? null,
          details,
        });
      }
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
      if (response.locals.role === 'admin') {
        events.emit('admin-action', request, { action: `user.${command}`, target: userId, details: {} });
      }
      response.status(202).json({ data: { user_id: userId } });
    });
  }
  return router;
}
