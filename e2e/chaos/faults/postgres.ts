// Faults of the outbox: its database, and the node that drains it.
import { problems, nodeIdOf } from '../health.ts';
import { hold, type Round, until } from '../stage.ts';
import { restart } from './nodes.ts';

export async function restartPostgres(round: Round): Promise<void> {
  const postgres = round.system.postgres!;
  await postgres.kill();
  await hold(round);
  await postgres.start();
}

/** Kills it at the worst moment: the log has confirmed rows, and they are still in the table. */
export async function killDrainer(round: Round): Promise<void> {
  const { slots } = round.system;
  const postgres = round.system.postgres!;
  await postgres.query(`
    CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'no deletes'; END $$;
    CREATE TRIGGER refuse BEFORE DELETE ON roomcast_outbox EXECUTE FUNCTION refuse()`);
  let drainer: string | undefined;
  async function hasFailedToDelete(): Promise<unknown> {
    await hold(round, 200, 200);
    drainer = (await problems(slots)).find(({ detail }) => detail.includes('no deletes'))?.nodes[0];
    return drainer;
  }
  await until(round, hasFailedToDelete, () => 'health had not said that rows stay in the outbox');
  const ids = await Promise.all(slots.map(nodeIdOf));
  await restart(slots[ids.indexOf(drainer)] ?? round.random.pick(slots), 'SIGKILL');
  await postgres.query('DROP FUNCTION refuse CASCADE');
}
