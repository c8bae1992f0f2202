// The routes through which the API reaches the log.
import { parseTrigger } from '@roomcast/shared';
import { answerOf, idParams, triggerReceipts, triggerRequest, userReceipt } from '@roomcast/shared/api';
import { SOURCES } from '../../log/entry-source.ts';
import type { LogEntry } from '../../log/groups.ts';
import type { Log } from '../../log/log.ts';
import { commandEntry, type RecordLimits } from '../../log/records.ts';
import type { Api } from '../api/api.ts';
import { keyOf } from '../guard.ts';
import { receiptJson, type TriggerIntake } from '../triggers/intake.ts';

const COMMANDS = {
  refresh: "Ask the API again for a user's grants, before any later trigger",
  disconnect: "Close a user's connections, before any later trigger",
};

/** Says where the first trigger went. Its data stays out of the audit list. */
function describeSent([first, ...others]: LogEntry[], limits: RecordLimits): Record<string, unknown> {
  const rooms = first ? parseTrigger(first.text, limits).rooms : [];
  return { rooms: rooms.map(({ key }) => key), ...(others.length > 0 && { more_triggers: others.length }) };
}

export function addTriggerRoutes(api: Api, intake: TriggerIntake, log: Log, limits: RecordLimits): void {
  const { router, audit } = api;
  const senders = api.guard.allow('api', 'admin');
  const described = { method: 'post', access: 'api-key', status: 202 } as const;

  for (const entrance of [intake.entrance, intake.legacyEntrance]) {
    router.post(entrance.path, senders, async (request, response) => {
      const submitted = await intake.take(request, entrance, keyOf(response));
      if (response.locals.role === 'admin') {
        const list = [submitted].flat();
        const [target, details] = [list[0]?.id ?? null, describeSent(list, limits)];
        audit.record(request, { role: 'admin', action: 'trigger.send', target, details });
      }
      response.status(entrance.status).type('json').send(receiptJson(submitted));
    });
  }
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
      const key = keyOf(response);
      key?.checkCommand();
      await log.append([{ ...commandEntry({ command, userId }), source: key?.sourceAt(SOURCES.http) }]);
      if (key) key.usage.commands++;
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
