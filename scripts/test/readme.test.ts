import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { startForTest } from '../../testing/src/for-test.ts';
import { connectSocketIo, snippet, startApi, tempDir } from '../../testing/src/index.ts';

const CLI = resolve('dist/cli.js');
const node = (args, options?) => startForTest(process.execPath, args, options);

test("the README's client prints what its curl sends to the demo", async () => {
  const demo = node([CLI, 'start', '--port', '0'], { cwd: tempDir() });
  const [, url, KEY] = await demo.until(() => /Gateway +(\S+).*API key +(\S+)/s.exec(demo.output()));
  const here = (code) => code.replaceAll('http://127.0.0.1:8002', url);
  const listener = node(['--input-type=module', '--eval', here(snippet('README.md', 'socket.io-client'))]);
  await listener.until(async () => {
    await promisify(execFile)('sh', ['-c', here(snippet('README.md', 'curl '))], {
      env: { PATH: process.env.PATH, KEY },
    });
    return listener.output().includes('Hello');
  });
  expect(listener.output()).toContain("{ text: 'Hello' }");
});

test("the README's settings serve an API that gives its bootstrap reply", async () => {
  const api = await startApi();
  onTestFinished(() => api.stop());
  api.users.set('token', snippet('README.md', 'allowed_rooms'));
  const cwd = tempDir();
  writeFileSync(
    join(cwd, '.env'),
    snippet('README.md', 'ROOMCAST_API_URL=').replaceAll('http://127.0.0.1:8000/', api.url),
  );
  const gateway = node([CLI, 'start', '--port', '0'], { cwd });
  const [, url] = await gateway.until(() => /"url":"([^"]+)"/.exec(gateway.output()));
  const client = await connectSocketIo(url, {
    token: 'token',
    extraHeaders: { origin: 'http://127.0.0.1:8000' },
  });
  onTestFinished(() => client.close());
  expect(await client.subscribe({ target: 'chat', id: 5 }, 1)).toMatchObject({ code: 'success' });
});
