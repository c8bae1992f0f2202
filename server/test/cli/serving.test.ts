import { createInterface } from 'node:readline';
import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { runCommand } from '@roomcast/testing';

async function firstLineOf(args, env?) {
  const command = runCommand(args, { env });
  onTestFinished(() => void command.child.kill('SIGKILL'));
  const [line] = await once(createInterface({ input: command.child.stdout }), 'line');
  return { command, json: JSON.parse(line) };
}

it('serve --json logs JSON whatever the settings say, and exits with 0 when stopped', async () => {
  const env = { ROOMCAST_API_URL: 'http://api.invalid/', ROOMCAST_LOG_FORMAT: 'pretty' };
  const { command, json } = await firstLineOf(['serve', '--json', '--port', '0'], env);
  expect(json).toHaveProperty('msg');
  command.child.kill('SIGTERM');
  expect((await command).code).toBe(0);
});

it("demo --json gives a key that works, and keeps the user's own secret to itself", async () => {
  const env = { ROOMCAST_ADMIN_TOKEN: 'a-token-of-the-users-own' };
  const { command, json } = await firstLineOf(['demo', '--json', '--port', '0'], env);
  expect(json.admin_token).toBeNull();
  const response = await fetch(`${json.gateway_url}/api/v1/triggers`, {
    method: 'POST',
    headers: { authorization: `Bearer ${json.api_key}` },
    body: JSON.stringify({ rooms: json.users[0].rooms, data: 1 }),
  });
  expect(response.status).toBe(202);
  command.child.kill('SIGINT');
  expect((await command).code).toBe(0);
});
