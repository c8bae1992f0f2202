import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { freePort, startProcess, waitFor } from '@roomcast/testing';
import { startRig } from '../rig.ts';
import { SECRET } from './helpers.ts';

const [receiver, config] = [...readFileSync('docs/webhooks.md', 'utf8').matchAll(/^```js\n(.*?)^```/gms)].map(
  ([, code]) => code,
);

it("runs the manual's receiver and its hooks", async () => {
  const port = await freePort();
  const app = startProcess(
    process.execPath,
    ['--input-type=module', '--eval', receiver.replace('8000', port)],
    {
      env: { ROOMCAST_WEBHOOK_SECRET: SECRET },
    },
  );
  onTestFinished(() => app.kill());
  const webhookUrl = `http://127.0.0.1:${port}/api/webhook/`;
  const unsigned = { method: 'POST', body: '{}', headers: { 'content-type': 'application/json' } };
  expect((await app.until(() => fetch(webhookUrl, unsigned).catch(() => undefined))).status).toBe(401);

  const options = new Function(config.replace('export default', 'return'))();
  const rig = await startRig({ ...options, webhookUrl, webhookSecret: SECRET });
  await rig.plain('guest');
  await (await rig.plain('ann')).close();
  await app.until(() => app.output().includes('user.online 1'));
  const call = await waitFor(() => rig.api.requests.find(({ url }) => url === '/user/offline/'));
  expect(call.headers.authorization).toBe('Token ann');
  expect([...rig.parts.connections.all()]).toHaveLength(1);
});
