import { InvalidTriggerError, WILDCARDS_HEADER } from '@roomcast/shared';
import { decodeBody } from '../../log/decode.ts';
import { SOURCES } from '../../log/entry-source.ts';
import type { LogEntry } from '../../log/groups.ts';
import type { Log } from '../../log/log.ts';
import type { LogPosition } from '../../log/position.ts';
import { idOfMessage, readRecord, type LogRecord, type RecordLimits } from '../../log/records.ts';
import { checkLongList, checkShortSubmission } from '../../log/submission.ts';
import type { Letter, Retry } from '../letter.ts';
import { REFUSED_ORIGIN } from './refused-triggers.ts';

const OFFSET_DIGITS = 12;

/** Every node gives one record the same id, and the ids sort in the log's order. */
export function letterId({ epoch, offset }: LogPosition): string {
  const [whole = '', ...fraction] = String(offset + 1).split('.');
  return [`trigger-${epoch}-${whole.padStart(OFFSET_DIGITS, '0')}`, ...fraction].join('.');
}

/** Stands for records of which nothing is known but their place. */
export function unreadableLetter(position: LogPosition, count: number, cause: string): Letter {
  const offsets =
    count === 1
      ? `offset ${position.offset}`
      : `offsets ${position.offset - count + 1} to ${position.offset}`;
  const now = Date.now();
  return {
    id: `${letterId(position)}-unreadable`,
    source: 'trigger',
    origin: 'log',
    category: 'unreadable',
    reason: `the log can't be read at ${offsets}, so clients were told to refetch: ${cause}. Mend its sender, then discard this`,
    body: Buffer.alloc(0),
    properties: {},
    attempts: 1,
    firstFailedAt: now,
    failedAt: now,
  };
}

export function invalidTriggerLetter(
  record: LogRecord,
  position: LogPosition,
  error: InvalidTriggerError,
): Letter {
  // The mode is noted now, so that no later setting can widen who a retry reaches.
  const headers: Record<string, unknown> = {
    ...record.properties.headers,
    [WILDCARDS_HEADER]: record.wildcards,
  };
  delete headers['x-stream-offset'];
  const now = Date.now();
  return {
    id: letterId(position),
    source: 'trigger',
    origin: record.exchange || 'log',
    category: error.fault,
    reason: error.message,
    body: typeof record.body === 'string' ? Buffer.from(record.body) : record.body,
    properties: { ...record.properties, headers },
    attempts: 1,
    firstFailedAt: now,
    failedAt: now,
  };
}

/** With an id, a retry that is repeated after a crash reaches subscribers once. */
async function entriesOf(letter: Letter, limits: RecordLimits): Promise<LogEntry[]> {
  const { body, properties } = letter;
  const id = idOfMessage(properties) ?? letter.id;
  const wildcards = properties.headers?.[WILDCARDS_HEADER] === 'expand' ? 'expand' : 'literal';
  const text = decodeBody(body, properties, limits.maxTriggerBytes);
  if (letter.origin === REFUSED_ORIGIN) {
    const submission = { text, wildcards, source: SOURCES.retry, idempotencyKey: id } as const;
    return [checkShortSubmission(submission, limits) ?? (await checkLongList(submission, limits))].flat();
  }
  readRecord({ body, properties }, limits);
  return [{ text, id, wildcards, source: SOURCES.retry }];
}

/** Refuses a trigger that is still invalid, which would only come back as another dead letter. */
export function triggerRetry(log: Pick<Log, 'append'>, limits: RecordLimits): Retry {
  return async (letter) => {
    const entries = await entriesOf(letter, limits).catch((cause: unknown) => {
      if (!(cause instanceof InvalidTriggerError)) throw cause;
      throw new Error(`it is still invalid: ${cause.message}`, { cause });
    });
    await log.append(entries);
  };
}
