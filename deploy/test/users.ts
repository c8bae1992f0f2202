import { execFileSync } from 'node:child_process';

const PASSWORD = 'a-password-for-tests';

/** What the permissions script passes to rabbitmqctl for this user. A stand-in takes the calls down. */
export function permissionArguments(user, env = {}) {
  const script = `rabbitmqctl() { printf '%s\\n' "$*"; }; . deploy/rabbitmq-permissions.sh`;
  const calls = execFileSync('sh', ['-c', script], {
    env: { PATH: process.env.PATH, ...env },
    encoding: 'utf8',
  });
  return calls
    .split('\n')
    .map((call) => call.split(' '))
    .find((args) => args.includes(user));
}

export async function addUser(broker, user, permissions = permissionArguments(user)) {
  await broker.ctl('add_user', user, PASSWORD);
  await broker.ctl(...permissions);
}

export const urlFor = (user, { port }) => `amqp://${user}:${PASSWORD}@127.0.0.1:${port}`;
