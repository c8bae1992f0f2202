import type { User } from '../audience.ts';
import { persist, post } from '../entrances.ts';
import { now } from '../record.ts';
import { finish, type Round } from '../stage.ts';

export function command(round: Round, user: User, name: string): Promise<void> {
  const { system, random, signal } = round;
  const attempt = async (): Promise<boolean> =>
    (await post(random.pick(system.slots), `users/${user.id}/${name}`)) === 'confirmed';
  return finish(round, persist(attempt, signal), `no node had taken the command "${name}"`);
}

export async function revoke(round: Round, user: User): Promise<void> {
  const { record, random } = round;
  const room = random.pick([...user.grants]);
  const revocation = { from: now(record), enforcedAt: Infinity, until: Infinity, settledAt: Infinity };
  for (const each of user.subscriptions) if (each.room === room) each.revocations.push(revocation);
  user.grants.delete(room);
  await command(round, user, 'refresh');
  revocation.enforcedAt = now(record);
  round.onRevoked(revocation, () => {
    revocation.until = now(record);
    user.grants.add(room);
    return command(round, user, 'refresh');
  });
}
