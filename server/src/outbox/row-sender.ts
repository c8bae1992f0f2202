import { checkTrigger, InvalidTriggerError, splitTrigger, WILDCARDS_HEADER } from '@roomcast/shared';
import type { DeadLetters } from '../dead-letters/dead-letters.ts';
import { MAX_BODY_BYTES, type Letter } from '../dead-letters/letter.ts';
import { checkTextSize, tooLarge } from '../log/decode.ts';
import { SOURCES } from '../log/entry-source.ts';
import type { LogEntry } from '../log/groups.ts';
import type { Log } from '../log/log.ts';
import { readRecord, withoutQuotedBody } from '../log/records.ts';
import { throttledWarn, type Logger, type Warn } from '../platform/logger.ts';
import { RecentProblem } from '../platform/recent-problem.ts';
import { withDeadline } from '../platform/waiting.ts';
import { MAX_BATCH_ROWS, type OutboxRow } from './table.ts';

interface RowSenderParts {
  /** Its limits apply and not this node's, so that it makes no difference which node drains. */
  readonly log: Pick<Log, 'append' | 'limits'>;
  readonly deadLetters: DeadLetters;
  readonly logger: Logger;
}

/** Only the latest batch can be both in the log and in the table. The rest is for a drainer that was overtaken. */
const REMEMBERED_ROWS = 5 * MAX_BATCH_ROWS;
/** The longest that valid rows wait for the list of dead letters. */
const LETTER_WAIT_MS = 1000;

const entryOf = ([, id, text]: OutboxRow): LogEntry => ({
  text,
  id,
  wildcards: 'expand',
  source: SOURCES.outbox,
});

/** Gets rows of the outbox into the log, or among the dead letters, however often it is given them. */
export class RowSender {
  readonly outcomes = { appended: 0, repeated: 0, invalid: 0 };
  readonly invalidRow = new RecentProblem();
  /** Unlike the log's own ids, these outlast any time and any traffic through other entrances. */
  #inLog = new Set<string>();
  #inLogBefore = new Set<string>();
  readonly #warn: Warn;

  constructor(private readonly parts: RowSenderParts) {
    this.#warn = throttledWarn(parts.logger);
  }

  /** What is larger is neither a trigger nor fits a dead letter. */
  get maxBodyBytes(): number {
    return Math.max(MAX_BODY_BYTES, this.parts.log.limits.maxTriggerBytes);
  }

  /** Call it for every row that this node reads in the log, whichever node put it there. */
  noteInLog(triggerId: string): void {
    if (this.#inLog.add(triggerId).size < REMEMBERED_ROWS) return;
    [this.#inLogBefore, this.#inLog] = [this.#inLog, new Set()];
  }

  /** Resolves once the rows may be deleted. */
  async send(rows: readonly OutboxRow[]): Promise<void> {
    const valid: OutboxRow[] = [];
    const letters: Letter[] = [];
    for (const row of rows) {
      try {
        if (this.#inLog.has(row[1]) || this.#inLogBefore.has(row[1])) this.outcomes.repeated++;
        else valid.push(this.#checked(row));
      } catch (error) {
        letters.push(letterOf(row, error));
      }
    }
    if (valid.length > 0) await this.#append(valid, letters);
    if (letters.length > 0) await this.#keep(letters);
  }

  #checked(row: OutboxRow): OutboxRow {
    const [, , body, cutFrom] = row;
    const { limits } = this.parts.log;
    if (cutFrom !== null) throw tooLarge(limits.maxTriggerBytes);
    checkTextSize(body, limits.maxTriggerBytes);
    const members = splitTrigger(body, limits.maxJsonDepth);
    if (members.hasCommand) readRecord({ body, properties: {} }, limits);
    else checkTrigger(body, limits, members);
    return row;
  }

  /** RabbitMQ's own limit shows only when it refuses. Halving then finds the row at fault, and keeps the order. */
  async #append(rows: readonly OutboxRow[], letters: Letter[]): Promise<void> {
    try {
      await this.parts.log.append(rows.map(entryOf));
    } catch (error) {
      if (!(error instanceof InvalidTriggerError)) throw error;
      if (rows.length === 1) return void letters.push(letterOf(rows[0]!, error));
      const half = rows.length >> 1;
      await this.#append(rows.slice(0, half), letters);
      return this.#append(rows.slice(half), letters);
    }
    // The confirm can come before this node has read them.
    for (const [, triggerId] of rows) this.noteInLog(triggerId);
    this.outcomes.appended += rows.length;
  }

  /** If the list does not take them soon, they wait on this node's disk and not in front of valid rows. */
  async #keep(letters: readonly Letter[]): Promise<void> {
    const { deadLetters } = this.parts;
    const isListed =
      deadLetters.problem === undefined &&
      (await withDeadline(() => deadLetters.store.add(letters), LETTER_WAIT_MS, Error).then(
        () => true,
        () => false,
      ));
    for (const letter of letters) {
      if (!isListed) deadLetters.addLater(letter);
      const reason = withoutQuotedBody(letter.reason);
      this.#warn({ dead_letter: letter.id, fault: letter.category }, `invalid row in the outbox: ${reason}`);
      this.invalidRow.note(reason);
    }
    this.outcomes.invalid += letters.length;
  }
}

/** It has the row's id, so a row that is drained twice is listed once. Throws any error that is not the row's fault. */
function letterOf([, triggerId, body, cutFrom]: OutboxRow, error: unknown): Letter {
  if (!(error instanceof InvalidTriggerError)) throw error;
  const now = Date.now();
  return {
    id: `outbox-${triggerId}`,
    source: 'trigger',
    origin: 'outbox',
    category: error.fault,
    reason: error.message + (cutFrom === null ? '' : `; only the start of its ${cutFrom} bytes is kept`),
    body: Buffer.from(body),
    cutFrom: cutFrom ?? undefined,
    properties: { messageId: triggerId, headers: { [WILDCARDS_HEADER]: 'expand' } },
    attempts: 1,
    firstFailedAt: now,
    failedAt: now,
  };
}
