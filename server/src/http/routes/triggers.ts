// The routes through which the API reaches the log. They read their own bodies, to keep every digit and byte.
import { parseTrigger, type WildcardMode } from '@roomcast/shared';
import { answerOf, idParams, triggerReceipts, triggerRequest, userReceipt } from '@roomcast/shared/api';
import type { Request, RequestHandler } from 'express';
import { decodeBody } from '../../log/decode.ts';
import type { Log } from '../../log/log.ts';
import { commandEntry, type LogEntry, type RecordLimits } from '../../log/records.ts';
import { checkSubmission } from '../../log/submission.ts';
import type { Api } from '../api/api.ts';
import { readBody } from '../api/input.ts';

interface TriggerOptions extends RecordLimits {
  readonly legacyWildcards: WildcardMode;
}

const COMMANDS = {
  refresh: "Ask the API again for a user's grants, before any later trigger",
  disconnect: "Close a user's connections, before any later trigger",
};

/** Says where the first trigger went. Its data stays out of the audit list. */
function describeSent([first, ...others]: LogEntry[], limits: RecordLimits): Record<string, unknown> {
  const rooms = first ? parseTrigger(first.body.toString(), limits).rooms : [];
  return { rooms: rooms.map(({ key }) => key), ...(others.length > 0 && { more_triggers: others.length }) };
}

async function readEntries(
  request: Request,
  wildcards: WildcardMode,
  limits: RecordLimits,
): Promise<LogEntry | LogEntry[]> {
  const body = await readBody(request, limits.maxTriggerBytes);
  const format = {
    contentType: request.get('content-type'),
    contentEncoding: request.get('content-encoding'),
  };
  const text = decodeBody(body, format, limits.maxTriggerBytes);
  return checkSubmission({ text, wildcards, idempotencyKey: request.get('idempotency-key') }, limits);
}

export function addTriggerRoutes(api: Api, log: Log, options: TriggerOptions): void {
  const { router, audit } = api;
  const senders = api.guard.allow('api', 'admin');
  const described = { method: 'post', access: 'api-key', status: 202 } as const;

  function entrance(wildcards: WildcardMode, status: number): RequestHandler {
    return async (request, response) => {
      const entries = await readEntries(request, wildcards, options);
      const list = [entries].flat();
      await log.append(list);
      if (response.locals.role === 'admin') {
        const details = describeSent(list, options);
        audit.record(request, {
          role: 'admin',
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
  router.post('/trigger/', senders, entrance(options.legacyWildcards, 200));
  api.describe({
    ...described,
    path: '/triggers',
    summary: 'Send a trigger, or a list of them of which all are taken or none',
    body: triggerRequest,
    answer: answerOf(triggerReceipts),
  });

  for (const command of ['refresh', 'disconnect'] as const) {
    router.post(`/api/v1/users/:id/${command}`, senders, async (request, response) => {
      const userId = String(request.params.id);
      await log.append([commandEntry({ command, userId })]);
      if (response.locals.role === 'admin') {
        audit.record(request, { role: 'admin', action: `user.${command}`, target: userId, details: {} });
      }
      response.status(202).json({ data: { user_id: userId } });
    });
    const path = `/users/{id}/${command}`;
    api.describe({
      ...described,
      path,
      summary: COMMANDS[command],
      params: idParams,
      answer: answerOf(userReceipt),
    });
  }
}
