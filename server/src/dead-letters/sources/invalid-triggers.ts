import { InvalidTriggerError, WILDCARDS_HEADER, type Position } from '@roomcast/shared';
import { decodeBody } from '../../log/decode.ts';
import type { Log } from '../../log/log.ts';
import { idOfMessage, readRecord, type LogRecord, type RecordLimits } from '../../log/records.ts';
import type { Letter, Retry } from '../letter.ts';

const OFFSET_DIGITS = 12;

/** Every node gives one record the same id, and the ids sort in the log's order. */
export function invalidTriggerLetter(
  record: LogRecord,
  position: Position,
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
    id: `trigger-${position.replace(/\d+$/, (offset) => offset.padStart(OFFSET_DIGITS, '0'))}`,
    source: 'trigger',
    origin: record.exchange || 'log',
    category: error.fault,
    reason: error.message,
    body: record.body,
    properties: { ...record.properties, headers },
    attempts: 1,
    firstFailedAt: now,
    failedAt: now,
  };
}

/** Refuses a trigger that is still invalid, which would only come back as another dead letter. */
export function triggerRetry(log: Pick<Log, 'append'>, limits: RecordLimits): Retry {
  return async ({ id, body, properties }) => {
    try {
      readRecord({ body, properties }, limits);
    } catch (cause) {
      if (!(cause instanceof InvalidTriggerError)) throw cause;
      throw new Error(`it is still invalid: ${cause.message}`, { cause });
    }
    await log.append([
      {
        body: Buffer.from(decodeBody(body, properties, limits.maxTriggerBytes)),
        // With an id, a retry that is repeated after a crash reaches subscribers once.
        id: idOfMessage(properties) ?? id,
        wildcards: properties.headers?.[WILDCARDS_HEADER] === 'expand' ? 'expand' : 'literal',
      },
    ]);
  };
}
