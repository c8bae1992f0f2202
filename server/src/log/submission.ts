import { createHash, randomUUID } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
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

/** So many triggers of a long list are checked, or appended, before others get a turn. */
export const SLICE_LENGTH = 200;
/** Such a list is checked in one turn and appended in one piece. */
export const LONGEST_SHORT_LIST = 500;

const isList = (text: string): boolean => text.trimStart().startsWith('[');

/** Builds no trigger, and takes text that is not valid. */
export function countTriggers(text: string): number {
  return isList(text) ? childTexts(text).length : 1;
}

/** Each trigger of a list needs an id of its own, and the same one when the request is repeated. */
function itemKey(key: string, index: number): string {
  return `${key.length > 100 ? createHash('sha256').update(key).digest('hex') : key}:${index}`;
}

/** Checks one trigger or a list of them, and gives their entries for the log. Rejects at the first fault. */
export async function checkSubmission(
  { text, wildcards, idempotencyKey }: Submission,
  limits: RecordLimits,
): Promise<IdentifiedEntry | IdentifiedEntry[]> {
  const key = readTriggerId(idempotencyKey || undefined, 'Idempotency-Key');

  function toEntry(item: string, fallbackId: string | undefined): IdentifiedEntry {
    const id = parseTrigger(item, limits).id ?? fallbackId ?? randomUUID();
    const body = Buffer.from(item);
    // Text in another charset can grow as UTF-8, and every node would then refuse what was accepted.
    if (body.length > limits.maxTriggerBytes) throw tooLarge(limits.maxTriggerBytes);
    return { body, id, wildcards };
  }

  if (!isList(text)) return toEntry(text, key);
  const items = childTexts(text);
  const isLong = items.length > LONGEST_SHORT_LIST;
  if (isLong) await nextTurn();
  // Only valid JSON splits into its items.
  parseTriggerJson(text, limits.maxJsonDepth + 1);
  const entries: IdentifiedEntry[] = [];
  for (const [index, item] of items.entries()) {
    if (isLong && index % SLICE_LENGTH === 0) await nextTurn();
    try {
      entries.push(toEntry(item, key === undefined ? undefined : itemKey(key, index)));
    } catch (error) {
      if (!(error instanceof InvalidTriggerError)) throw error;
      const field = `[${index}]${error.field === undefined ? '' : `.${error.field}`}`;
      throw new InvalidTriggerError(error.fault, `trigger [${index}]: ${error.message}`, field);
    }
  }
  return entries;
}
