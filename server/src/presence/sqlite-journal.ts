import { randomUUID } from 'node:crypto';
import type { Database } from '../storage/database.ts';
import type { WebhookTable } from '../webhooks/table.ts';
import type { PresenceJournal, ToWebhooks } from './journal.ts';
import { Roster, type Report } from './roster.ts';

/** Ids are kept as JSON, since SQLite would cut one at a NUL. */
const SCHEMA_STEPS = ['CREATE TABLE online_users (id TEXT PRIMARY KEY) WITHOUT ROWID'];
/** No member of the cluster has this id, so its users go offline unless they come back in time. */
const EARLIER_NODE = 'earlier';

/** For the one embedded node. A change and its webhook are committed together. */
export class SqliteJournal implements PresenceJournal {
  roster: Roster;
  readonly isOpen = true;
  wantsEveryone = false;
  #lastAt = 0;

  constructor(
    private readonly database: Database,
    private readonly table: WebhookTable,
    private readonly toWebhooks: ToWebhooks,
  ) {
    database.migrate('presence', SCHEMA_STEPS);
    this.roster = this.#load();
  }

  append(report: Report): void {
    const { database } = this;
    const changes = this.roster.apply(report);
    this.#lastAt = Math.max(Date.now(), this.#lastAt + 1);
    try {
      this.table.write(this.toWebhooks(changes, randomUUID(), this.#lastAt), () => {
        for (const id of changes.online)
          database.run('INSERT INTO online_users VALUES (?)', JSON.stringify(id));
        for (const id of changes.offline)
          database.run('DELETE FROM online_users WHERE id = ?', JSON.stringify(id));
      });
    } catch (error) {
      this.roster = this.#load();
      throw error;
    }
  }

  #load(): Roster {
    const rows = this.database.all<{ id: string }>('SELECT id FROM online_users');
    const roster = new Roster();
    roster.apply({ node: EARLIER_NODE, arrived: rows.map(({ id }) => JSON.parse(id) as string), left: [] });
    return roster;
  }
}
