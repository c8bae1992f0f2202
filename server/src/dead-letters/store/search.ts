import { setImmediate as nextTurn } from 'node:timers/promises';
import type {
  DeadLetterError,
  DeadLetterFilter,
  DeadLetterGroup,
  DeadLetterSource,
} from '@roomcast/shared/api';
import type { Database, SqlValue } from '../../platform/sqlite/database.ts';
import { ERROR_HEADER } from '../letter.ts';
import { batches } from './batches.ts';
import { IN_LIST, type LetterRef } from './letter-index.ts';

/** A place in the list. The order is the same on every node, so a place is too. */
type LetterPlace = readonly [failedAt: number, id: string];

interface Cause {
  readonly source: DeadLetterSource;
  readonly origin: string;
  readonly category: string;
}

interface Match extends LetterRef, Cause {
  readonly failedAt: number;
}

interface Tally extends Cause {
  readonly count: number;
  readonly oldest: number;
  readonly newest: number;
  readonly newestId: string;
}

interface ErrorTally extends Tally {
  readonly error: string;
}

interface ScanOptions {
  readonly newestFirst?: boolean;
  readonly after?: LetterPlace;
  readonly firstRows?: number;
}

type SqlCondition = readonly [sql: string, ...values: SqlValue[]];

const CAUSE = ['source', 'origin', 'category'] as const;
const UNIT_MS: Record<string, number> = { ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5 };
/** How many dead letters are examined before deliveries get their turn. */
const ROWS_PER_TURN = 500;
const MAX_GROUPS = 200;
const MESSAGE_ID = `CAST(envelope ->> '$.properties.message_id' AS TEXT)`;
const ERROR = `CAST(envelope ->> '$.headers."${ERROR_HEADER}"' AS TEXT)`;
/** How many different errors are counted. The older ones come first. */
const MAX_ERRORS = 10_000;

function ago(age: string): number {
  return Date.now() - parseInt(age) * UNIT_MS[age.replace(/^\d+/, '')]!;
}

function allOf(conditions: SqlCondition[]): SqlCondition {
  const sql = conditions.map(([text]) => `(${text})`).join(' AND ');
  return [sql || 'TRUE', ...conditions.flatMap(([, ...values]) => values)];
}

/** The plus keeps SQLite on the index that gives the list's order. */
function causeConditions(filter: DeadLetterFilter): SqlCondition[] {
  return CAUSE.flatMap((name): SqlCondition[] => (filter[name] ? [[`+${name} = ?`, filter[name]]] : []));
}

function ageConditions({ older_than, newer_than }: DeadLetterFilter): SqlCondition[] {
  const conditions: SqlCondition[] = [];
  if (older_than) conditions.push(['+failed_at <= ?', ago(older_than)]);
  if (newer_than) conditions.push(['+failed_at > ?', ago(newer_than)]);
  return conditions;
}

/** A message id has no column, because a change of the schema would bar the way back to an earlier release. */
function contentConditions({ text, header, message_id, error }: DeadLetterFilter): SqlCondition[] {
  const conditions: SqlCondition[] = [];
  if (message_id) conditions.push([`${MESSAGE_ID} = ?`, message_id]);
  if (error) conditions.push([`${ERROR} = ?`, error]);
  if (text) {
    const sql = `instr(lower(CAST(body AS TEXT)), lower(?)) OR instr(lower(envelope ->> 'reason'), lower(?))
      OR ? IN (id, ${MESSAGE_ID})`;
    conditions.push([sql, text, text, text]);
  }
  if (header) {
    const [name = '', ...rest] = header.split('=');
    const value = rest.length > 0 ? rest.join('=') : null;
    const sql = `EXISTS (SELECT 1 FROM json_each(envelope, '$.headers') WHERE key = ?
      AND (? IS NULL OR ? = iif(type IN ('true', 'false', 'null'), type, CAST(value AS TEXT))))`;
    conditions.push([sql, name, value, value]);
  }
  return conditions;
}

/** Reads a few megabytes in a turn, since one chunk of rows may hold all the bytes of the list. */
async function* byContent(
  database: Database,
  rows: Match[],
  [where, ...values]: SqlCondition,
): AsyncGenerator<Match[]> {
  const sql = `SELECT id FROM letters JOIN letter_contents USING (seq)
    WHERE id ${IN_LIST} AND ${where}`;
  for (const batch of batches(rows)) {
    const ids = JSON.stringify(batch.map(({ id }) => id));
    const hits = new Set(database.all<{ id: string }>(sql, ids, ...values).map(({ id }) => id));
    yield batch.filter(({ id }) => hits.has(id));
    await nextTurn();
  }
}

/** Adds a match to the group of its cause and of `more`. Matches must come oldest first. */
function count<More extends object>(
  tallies: Map<string, Tally & More>,
  { source, origin, category, failedAt, id }: Match,
  more: More,
  maxGroups = Infinity,
): void {
  const group = { source, origin, category, ...more };
  const key = JSON.stringify(group);
  const { count: before = 0, oldest = failedAt } = tallies.get(key) ?? {};
  if (before > 0 || tallies.size < maxGroups)
    tallies.set(key, { ...group, count: before + 1, oldest, newest: failedAt, newestId: id });
}

function largest<Group extends Tally>(tallies: Map<string, Group>): Group[] {
  return [...tallies.values()].sort((a, b) => b.count - a.count).slice(0, MAX_GROUPS);
}

/** Finds dead letters by filter, in bounded memory and without holding up the event loop. */
export class LetterSearch {
  constructor(private readonly database: Database) {}

  /** Gives the matches among the dead letters that this node lists now; later ones are never included. */
  scan(filter: DeadLetterFilter, options: ScanOptions = {}): () => AsyncGenerator<Match[]> {
    const { database } = this;
    const { newestFirst = false, firstRows = ROWS_PER_TURN } = options;
    const latest = database.get<{ seq: number | null }>('SELECT max(seq) AS seq FROM letters')!.seq;
    const [where, ...whereValues] = allOf([...causeConditions(filter), ...ageConditions(filter)]);
    const content = contentConditions(filter);
    const [beyond, order] = newestFirst ? ['<', 'DESC'] : ['>', 'ASC'];
    const sql = `SELECT id, bytes, source, origin, category, failed_at AS failedAt
      FROM letters INDEXED BY letters_by_time
      WHERE (failed_at, id) ${beyond} (?, ?) AND seq <= ? AND ${where}
      ORDER BY failed_at ${order}, id ${order} LIMIT ?`;

    return async function* chunks() {
      let place = options.after ?? [newestFirst ? Number.MAX_SAFE_INTEGER : Number.MIN_SAFE_INTEGER, ''];
      for (let size = firstRows; ; size = ROWS_PER_TURN) {
        const rows = database.all<Match>(sql, ...place, latest, ...whereValues, size);
        if (content.length === 0) yield rows;
        else yield* byContent(database, rows, allOf(content));
        const last = rows[size - 1];
        if (!last) return;
        place = [last.failedAt, last.id];
        await nextTurn();
      }
    };
  }

  async take(filter: DeadLetterFilter, limit: number, options: ScanOptions): Promise<Match[]> {
    const found: Match[] = [];
    const chunks = this.scan(filter, { ...options, firstRows: Math.min(limit, ROWS_PER_TURN) });
    for await (const matches of chunks()) {
      if (found.push(...matches) >= limit) break;
    }
    return found.slice(0, limit);
  }

  /** The number of matches, if the running totals can tell it. */
  quickCount(filter: DeadLetterFilter): number | undefined {
    if (contentConditions(filter).length + ageConditions(filter).length > 0) return undefined;
    const [where, ...values] = allOf(causeConditions(filter));
    const sql = `SELECT total(count) AS count FROM letter_causes WHERE ${where}`;
    return this.database.get<{ count: number }>(sql, ...values)!.count;
  }

  /** The largest groups of matches that share a cause. */
  async groups(filter: DeadLetterFilter): Promise<DeadLetterGroup[]> {
    const tallies = this.quickCount(filter) === undefined ? await this.#tally(filter) : this.#totals(filter);
    return tallies.map((tally) => this.#describe(tally));
  }

  /** The largest groups of matches that failed in one consumer with one error. */
  async errors(filter: DeadLetterFilter): Promise<DeadLetterError[]> {
    const tallies = new Map<string, ErrorTally>();
    const sql = `SELECT id, ${ERROR} AS error FROM letters JOIN letter_contents USING (seq) WHERE id ${IN_LIST}`;
    for await (const matches of this.scan(filter)()) {
      for (const batch of batches(matches.filter(({ source }) => source === 'queue'))) {
        const ids = JSON.stringify(batch.map(({ id }) => id));
        const rows = this.database.all<{ id: string; error: string | null }>(sql, ids);
        const errors = new Map(rows.map(({ id, error }) => [id, error]));
        for (const match of batch) {
          const error = errors.get(match.id);
          if (error) count(tallies, match, { error }, MAX_ERRORS);
        }
        await nextTurn();
      }
    }
    return largest(tallies).map((tally) => ({
      ...this.#describe(tally),
      error: tally.error,
      newest_id: tally.newestId,
    }));
  }

  #describe({ newestId, oldest, newest, ...group }: Tally): DeadLetterGroup {
    return {
      ...group,
      reason:
        this.database.get<{ reason: string }>(
          `SELECT envelope ->> 'reason' AS reason FROM letters JOIN letter_contents USING (seq) WHERE id = ?`,
          newestId,
        )?.reason ?? '',
      oldest_at: new Date(oldest).toISOString(),
      newest_at: new Date(newest).toISOString(),
    };
  }

  #totals(filter: DeadLetterFilter): Tally[] {
    const [where, ...values] = allOf(causeConditions(filter));
    const members = 'FROM letters WHERE (source, origin, category) = (c.source, c.origin, c.category)';
    return this.database.all(
      `SELECT source, origin, category, count,
         (SELECT min(failed_at) ${members}) AS oldest, (SELECT max(failed_at) ${members}) AS newest,
         (SELECT id ${members} ORDER BY failed_at DESC, id DESC LIMIT 1) AS newestId
       FROM letter_causes c WHERE ${where} ORDER BY count DESC LIMIT ${MAX_GROUPS}`,
      ...values,
    );
  }

  async #tally(filter: DeadLetterFilter): Promise<Tally[]> {
    const tallies = new Map<string, Tally>();
    for await (const matches of this.scan(filter)()) {
      for (const match of matches) count(tallies, match, {});
    }
    return largest(tallies);
  }
}
