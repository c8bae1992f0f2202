import { hash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  InvalidTriggerError,
  checkTrigger,
  parseTrigger,
  readTriggerId,
  splitTriggerList,
  type ListedTrigger,
  type ParsedRoom,
  type WildcardMode,
} from '@roomcast/shared';
import { ForbiddenError } from '../platform/errors.ts';
import { checkTextSize } from './decode.ts';
import type { EntrySource } from './entry-source.ts';
import type { LogEntry } from './groups.ts';
import type { RecordLimits } from './records.ts';
import { newTriggerId } from './trigger-ids.ts';

export interface Submission {
  readonly text: string;
  readonly wildcards: WildcardMode;
  readonly source?: EntrySource | undefined;
  readonly idempotencyKey?: string | undefined;
  /** Throws a ForbiddenError if the sender may not send to one of a trigger's rooms. */
  readonly checkRooms?: ((rooms: readonly ParsedRoom[]) => void) | undefined;
}

type IdentifiedEntry = LogEntry & { readonly id: string };
/** One trigger's entry for the log, or those of a list. */
export type Submitted = IdentifiedEntry | IdentifiedEntry[];

/** So many triggers of a long list are checked, or appended, before others get a turn. */
export const SLICE_LENGTH = 200;
/** Such a list is checked in one turn and appended in one piece. */
const LONGEST_SHORT_LIST = 500;

const isList = (text: string): boolean => text.trimStart().startsWith('[');
const keyOf = (submission: Submission): string | undefined =>
  readTriggerId(submission.idempotencyKey || undefined, 'Idempotency-Key');

/** Each trigger of a list needs an id of its own, and the same one when the request is repeated. */
function itemKey(key: string | undefined, index: number): string | undefined {
  return key && `${key.length > 100 ? hash('sha256', key) : key}:${index}`;
}

function toEntry(
  { text, members }: ListedTrigger,
  fallbackId: string | undefined,
  { wildcards, source, checkRooms }: Submission,
  limits: RecordLimits,
): IdentifiedEntry {
  const id = checkTrigger(text, limits, members) ?? fallbackId ?? newTriggerId();
  if (checkRooms) checkRooms(parseTrigger(text, limits, members).rooms);
  // Text in another charset can grow as UTF-8, and every node would then refuse what was accepted.
  checkTextSize(text, limits.maxTriggerBytes);
  return { text, id, wildcards, source };
}

function itemChecker(
  submission: Submission,
  limits: RecordLimits,
): (item: ListedTrigger, index: number) => IdentifiedEntry {
  const key = keyOf(submission);
  return (item, index) => {
    try {
      return toEntry(item, itemKey(key, index), submission, limits);
    } catch (error) {
      if (error instanceof ForbiddenError)
        throw new ForbiddenError(error.code, `trigger [${index}]: ${error.message}`);
      if (!(error instanceof InvalidTriggerError)) throw error;
      const field = `[${index}]${error.field === undefined ? '' : `.${error.field}`}`;
      throw new InvalidTriggerError(error.fault, `trigger [${index}]: ${error.message}`, field);
    }
  };
}

/** Checks one trigger or a list of them, and throws at the first fault. Gives undefined for a long list. */
export function checkShortSubmission(submission: Submission, limits: RecordLimits): Submitted | undefined {
  const { text } = submission;
  if (!isList(text)) return toEntry({ text, members: undefined }, keyOf(submission), submission, limits);
  const items: ListedTrigger[] = [];
  for (const item of splitTriggerList(text, limits.maxJsonDepth))
    if (items.push(item) > LONGEST_SHORT_LIST) return undefined;
  return items.map(itemChecker(submission, limits));
}

/** The same for a list of any length, over several turns. */
export async function checkLongList(
  submission: Submission,
  limits: RecordLimits,
): Promise<IdentifiedEntry[]> {
  const check = itemChecker(submission, limits);
  const entries: IdentifiedEntry[] = [];
  for (const item of splitTriggerList(submission.text, limits.maxJsonDepth)) {
    if (entries.length % SLICE_LENGTH === 0) await nextTurn();
    entries.push(check(item, entries.length));
  }
  return entries;
}
