import type { IncomingMessage } from 'node:http';
import type { RefusedTriggers } from '../../dead-letters/sources/refused-triggers.ts';
import { withoutQuotedBody } from '../../log/records.ts';
import type { OnRefusal } from '../errors.ts';
import { presentedSecret, type Guard } from '../guard.ts';
import type { TriggerIntake } from './intake.ts';

/** The entrances, and what a slash too many or too few in a sender's base URL makes of them. */
const MEANT_AS_TRIGGER = /triggers?\/*$/i;
const MEANT_FOR_LEGACY = /trigger\/*$/i;
const MAX_LOGGED_PATH = 200;
const MAX_SHOWN_CAUSE = 300;

interface RefusalParts {
  readonly refused: RefusedTriggers;
  readonly intake: TriggerIntake;
  readonly guard: Guard;
  readonly addressOf: (request: IncomingMessage) => string;
}

/** Gives the function that sees every refused request, and leaves a trace of those that brought a trigger. */
export function traceRefusedTriggers({ refused, intake, guard, addressOf }: RefusalParts): OnRefusal {
  return (request, refusal) => {
    const [path = ''] = (request.url ?? '').split('?', 1);
    const secret = presentedSecret(request);
    const { role, key } = (secret === undefined ? undefined : guard.secrets.holderOf(secret)) ?? {};
    if (key) key.usage.refusals++;
    if (request.method !== 'POST' || !MEANT_AS_TRIGGER.test(path.slice(-MAX_LOGGED_PATH))) return;
    refused.note(refusal, {
      path: path.slice(0, MAX_LOGGED_PATH),
      address: addressOf(request),
      key_name: key?.name,
    });
    // Whoever sends from a page, such as the Console, reads the answer.
    if (request.headers.origin === undefined) {
      const cause = withoutQuotedBody(refusal.message).slice(0, MAX_SHOWN_CAUSE);
      const sender = addressOf(request) + (key ? `, with the key "${key.name}",` : '');
      refused.latest.note(`${sender} was answered ${refusal.status}, ${cause}`);
    }
    const isUnread = request.readableFlowing === null;
    if (!isUnread || !MEANT_FOR_LEGACY.test(path.slice(-MAX_LOGGED_PATH))) return;
    if (role === 'api' || role === 'admin') intake.keepUnread(request, refusal, key);
  };
}
