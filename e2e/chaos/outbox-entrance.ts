import { setTimeout as sleep } from 'node:timers/promises';
import { connectPostgres } from '@roomcast/testing/postgres';
import type { Client } from 'pg';
import { ATTEMPT_TIMEOUT_MS, type Entrance } from './entrances.ts';
import type { Outages } from './outages.ts';
import type { Random } from './random.ts';
import type { System } from './system.ts';
import { EVERYONE } from './workload.ts';

const POLL_MS = 20;
/** Long enough for a later transaction of another sender to commit first. */
const LONGEST_TRANSACTION_MS = 60;
/** No trigger has this number, so the checker reports whoever gets it. */
const ROLLED_BACK = JSON.stringify({ ...EVERYONE, data: -1 });
const INSERT = 'INSERT INTO roomcast_outbox (body) SELECT unnest($1::text[])';

/**
 * Commits each batch once, as an app's own key would see to, and with no ids: arriving once is up to the nodes.
 * A batch counts as confirmed when its rows have left the table, which must mean that the log has them.
 */
export function outboxEntrance(system: System, random: Random, outages: Outages): Entrance {
  let client: Client | undefined;

  async function commit(key: string, bodies: string[]): Promise<Client> {
    const app = (client ??= await connectPostgres(system.postgres!.url));
    await app.query('BEGIN');
    await app.query(INSERT, [[ROLLED_BACK]]);
    await app.query('ROLLBACK; BEGIN');
    const { rowCount } = await app.query('INSERT INTO batches VALUES ($1) ON CONFLICT DO NOTHING', [key]);
    if (rowCount === 1) await app.query(INSERT, [bodies]);
    await sleep(random.between(0, LONGEST_TRANSACTION_MS));
    await app.query('COMMIT');
    return app;
  }

  function close(): void {
    void client?.end();
    client = undefined;
  }

  return {
    kind: 'outbox',
    close,
    async send(triggers) {
      const bodies = triggers.map((trigger) => JSON.stringify({ ...trigger, id: undefined }));
      try {
        const app = await commit((triggers[0] as { id: string }).id, bodies);
        outages.note('outbox', true);
        for (const deadline = performance.now() + ATTEMPT_TIMEOUT_MS; performance.now() < deadline;) {
          const { rowCount } = await app.query('SELECT FROM roomcast_outbox WHERE body = ANY ($1)', [bodies]);
          if (rowCount === 0) return true;
          await sleep(POLL_MS);
        }
      } catch {
        outages.note('outbox', false);
        close();
      }
      return false;
    },
  };
}
