// The routes through which the API reaches the log. They read their own bodies, to keep every digit and byte.
import { parseTrigger, type WildcardMode } from '@roomcast/shared';
import { answerOf, idParams, triggerReceipts, triggerRequest, userReceipt } from '@roomcast/shared/api';
import type { Request, RequestHandler } from 'express';
import pLimit from 'p-limit';
import { decodeBody } from '../../log/decode.ts';
import type { Log } from '../../log/log.ts';
import { commandEntry, type LogEntry, type RecordLimits } from '../../log/records.ts';
import { checkSubmission, countTriggers, LONGEST_SHORT_LIST, SLICE_LENGTH } from '../../log/submission.ts';
import { UnavailableError } from '../../platform/errors.ts';
import type { ClientMemory } from '../../platform/memory-budget.ts';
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

/** Express's objects for a request, and for each of its triggers the log's, until that is confirmed. Rounded up. */
const BYTES_PER_REQUEST = 16 * 1024;
const BYTES_PER_TRIGGER = 3 * 1024;

/** Gives the function that reads a request, checks all its triggers, and then appends them. */
function submitter(
  log: Log,
  memory: ClientMemory,
  limits: RecordLimits,
): (request: Request, wildcards: WildcardMode) => Promise<LogEntry | LogEntry[]> {
  const budget = memory.requests;
  // A long list takes twenty times its size once it is split, so the others wait as their bodies.
  const oneLongList = pLimit(1);

  async function append(checked: Promise<LogEntry | LogEntry[]>): Promise<LogEntry | LogEntry[]> {
    const entries = await checked;
    const list = [entries].flat();
    const step = list.length > LONGEST_SHORT_LIST ? SLICE_LENGTH : LONGEST_SHORT_LIST;
    let at = 0;
    // Each slice waits for the one before, so a failure leaves no gap, and others' triggers get in between.
    do await log.append(list.slice(at, (at += step)));
    while (at < list.length);
    return entries;
  }

  /** Not async, so that the text is garbage as soon as it has been checked. */
  function submit(request: Request, wildcards: WildcardMode, body: Buffer): Promise<LogEntry | LogEntry[]> {
    const format = {
      contentType: request.get('content-type'),
      contentEncoding: request.get('content-encoding'),
    };
    const idempotencyKey = request.get('idempotency-key');
    const decode = (): string => decodeBody(body, format, limits.maxTriggerBytes);
    const text = decode();
    const count = countTriggers(text);
    const isLong = count > LONGEST_SHORT_LIST;
    const bytes = BYTES_PER_REQUEST + (isLong ? body.length : text.length + count * BYTES_PER_TRIGGER);
    if (!budget.fitsBriefly(bytes)) throw new UnavailableError(memory.refuse('more triggers at once'));
    budget.used += bytes;
    const appended = isLong
      ? oneLongList(() => append(checkSubmission({ text: decode(), wildcards, idempotencyKey }, limits)))
      : append(checkSubmission({ text, wildcards, idempotencyKey }, limits));
    return appended.finally(() => (budget.used -= bytes));
  }

  return async (request, wildcards) =>
    submit(request, wildcards, await readBody(request, limits.maxTriggerBytes));
}

export function addTriggerRoutes(api: Api, log: Log, memory: ClientMemory, options: TriggerOptions): void {
  const submit = submitter(log, memory, options);
  const { router, audit } = api;
  const senders = api.guard.allow('api', 'admin');
  const described = { method: 'post', access: 'api-key', status: 202 } as const;

  function entrance(wildcards: WildcardMode, status: number): RequestHandler {
    return async (request, response) => {
      const entries = await submit(request, wildcards);
      if (response.locals.role === 'admin') {
        const list = [entries].flat();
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
