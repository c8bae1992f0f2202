import { createHash, randomUUID } from 'node:crypto';
import {
  childTexts,
  InvalidTriggerError,
  parseTrigger,
  parseTriggerJson,
  readTriggerId,
  type WildcardMode,
} from '@roomcast/shared';
import { tooLarge } from './decode.ts';
import type { LogEntry, RecordLimits } from './records.ts';

export interface Submission {
  readonly text: string;
  readonly wildcards: WildcardMode;
  readonly idempotencyKey?: string | undefined;
}

type IdentifiedEntry = LogEntry & { readonly id: string };

/** Each trigger of a list needs an id of its own, and the same one when the request is repeated. */
function itemKey(key: string, index: number): string {
  return `${key.length > 100 ? createHash('sha256').update(key).digest('hex') : key}:${index}`;
}

/** Checks one trigger or a list of them, and gives their entries for the log. Throws at the first fault. */
export function checkSubmission(
  { text, wildcards, idempotencyKey }: Submission,
  limits: RecordLimits,
): IdentifiedEntry | IdentifiedEntry[] {
  const key = readTriggerId(idempotencyKey || undefined, 'Idempotency-Key');

  function toEntry(item: string, fallbackId: string | undefined): IdentifiedEntry {
    const id = parseTrigger(item, limits).id ?? fallbackId ?? randomUUID();
    const body = Buffer.from(item);
    // Text in another charset can grow as UTF-8, and every node would then refuse what was accepted.
    if (body.length > limits.maxTriggerBytes) throw tooLarge(limits.maxTriggerBytes);
    return { body, id, wildcards };
  }

  if (!text.trimStart().startsWith('[')) return toEntry(text, key);
  // Only valid JSON can be split.
  parseTriggerJson(text, limits.maxJsonDepth + 1);
  return childTexts(text).map((item, index) => {
    try {
      return toEntry(item, key === undefined ? undefined : itemKey(key, index));
    } catch (error) {
      if (!(error instanceof InvalidTriggerError)) throw error;
      const field = `[${index}]${error.field === undefined ? '' : `.${error.field}`}`;
      throw new InvalidTriggerError(error.fault, `trigger [${index}]: ${error.message}`, field);
    }
  });
}
