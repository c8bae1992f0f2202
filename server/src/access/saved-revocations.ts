// The embedded log ends with its process, so a node that stops hands its commands to the next run in SQLite.
import type { Logger } from '../platform/logger.ts';
import type { Database } from '../platform/sqlite/database.ts';
import type { KnownRevocations } from './token-revocations.ts';

const SCHEMA_STEPS = ['CREATE TABLE token_revocations (saved_at INTEGER NOT NULL, content TEXT NOT NULL)'];
/** An older one may come from a backup, or from before a run on another log. */
const LONGEST_PAUSE_MS = 10 * 60_000;

export function saveRevocations(database: Database, known: KnownRevocations, logger: Logger): void {
  try {
    database.migrate('token-revocations', SCHEMA_STEPS);
    database.run('INSERT INTO token_revocations VALUES (?, ?)', Date.now(), JSON.stringify(known));
  } catch (err) {
    logger.warn({ err }, "the revocations can't be saved, so the next run will refuse every earlier token");
  }
}

/** Removes them too. Call it in every run: after one that crashes or notes no commands, they would be incomplete. */
export function takeSavedRevocations(database: Database): KnownRevocations | undefined {
  if (!database.get("SELECT 1 FROM sqlite_master WHERE name = 'token_revocations'")) return undefined;
  database.migrate('token-revocations', SCHEMA_STEPS);
  const saved = database.get<{ content: string }>(
    'SELECT content FROM token_revocations WHERE saved_at > ?',
    Date.now() - LONGEST_PAUSE_MS,
  );
  database.run('DELETE FROM token_revocations');
  return saved && (JSON.parse(saved.content) as KnownRevocations);
}
