import type { Settings } from '../../gateway/settings/settings.ts';
import { judgeBacklog } from '../../operations/outbox-status.ts';
import { CREATE_ADVICE, explainFailure, GRANT_ADVICE, PRIMARY_ADVICE } from '../../outbox/problems.ts';
import { outboxNames } from '../../outbox/schema.ts';
import { OutboxTable } from '../../outbox/table.ts';
import { failure, ok, warning, type CheckFinding } from './finding.ts';

async function examine(outbox: OutboxTable, settings: Settings): Promise<CheckFinding[]> {
  const { outboxTable: name, outboxPoll } = settings;
  const { table, lease } = outboxNames(name);
  const backlog = await outbox.backlog();
  const { rows } = await outbox.run<boolean[]>(
    `SELECT current_setting('transaction_read_only')::boolean,
       has_table_privilege('${table}', 'DELETE')
         AND has_table_privilege('${lease}', 'INSERT') AND has_table_privilege('${lease}', 'UPDATE'),
       row_security_active('${table}'),
       EXISTS (SELECT FROM pg_trigger WHERE tgrelid = '${table}'::regclass AND tgname = 'roomcast_notify' AND tgenabled <> 'D'),
       (SELECT count(*) FROM (SELECT trigger_id::uuid, body FROM ${table} LIMIT 0) AS columns)`,
  );
  const [isReadOnly, mayWrite, hasRowSecurity, notifies] = rows[0]!;
  if (isReadOnly) return [failure('the database is read-only', PRIMARY_ADVICE)];
  if (!mayWrite) return [failure(`the role may read ${name}, but not drain it`, GRANT_ADVICE)];

  const findings = [ok(`${name} can be drained`)];
  if (hasRowSecurity) {
    const advice = 'Give the role a policy to select and delete every row';
    findings.push(warning('row-level security applies, and a row that it hides is never sent', advice));
  }
  const polls = `rows are found by a poll every ${outboxPoll} ms`;
  if (!outbox.canListen) findings.push(ok(outbox.isPooled ? `it is behind a pooler, so ${polls}` : polls));
  else if (!notifies) findings.push(warning(`the table sends no NOTIFY, so ${polls}`, CREATE_ADVICE));
  // No failure, since this runs before a node starts, and starting one is the remedy.
  const { status, detail, advice } = judgeBacklog(backlog, settings);
  return [...findings, status === 'ok' ? ok(detail) : warning(detail, advice)];
}

/** Connects as a node does, but changes nothing and takes no lease. */
export async function checkOutbox(settings: Settings): Promise<CheckFinding[]> {
  if (settings.outboxUrl === undefined) return [];
  let outbox: OutboxTable | undefined;
  try {
    outbox = await OutboxTable.open(settings.outboxUrl, settings);
    return await examine(outbox, settings);
  } catch (error) {
    const { detail, advice } = explainFailure(error);
    return [failure(detail, advice)];
  } finally {
    await outbox?.close();
  }
}
