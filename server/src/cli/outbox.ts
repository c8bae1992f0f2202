import { parseSetting } from '../gateway/settings/settings.ts';
import { OUTBOX_FORMAT, schemaSql } from '../outbox/schema.ts';
import { optionsFrom } from './flags.ts';

export async function printSchema({ json, ...flags }: Record<string, unknown>): Promise<void> {
  const table = parseSetting('outboxTable', await optionsFrom(flags));
  const sql = schemaSql(table);
  console.log(json ? JSON.stringify({ format: OUTBOX_FORMAT, table, sql }) : sql.trimEnd());
}
