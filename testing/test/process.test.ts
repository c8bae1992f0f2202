import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect } from 'node:net';
import { expect, test } from 'vitest';
import { awaitStart, startProcess, waitFor } from '../src/index.ts';

test('services and folders go when their owner is killed', async () => {
  const script = `
    import { startRedis, tempDir } from '${new URL('../src/index.ts', import.meta.url)}';
    console.log(JSON.stringify({ port: (await startRedis()).port, dir: tempDir() }));`;
  const owner = startProcess(process.execPath, ['--import=tsx', '--input-type=module', '-e', script]);
  const { port, dir } = JSON.parse(await owner.until(() => /^{.*}$/m.exec(owner.output())?.[0]));
  const link = connect(port, '127.0.0.1').on('error', () => {});
  await once(link.resume(), 'connect');
  expect(existsSync(dir)).toBe(true);

  await owner.kill('SIGKILL');

  await waitFor(() => link.closed, 'Redis to end');
  await waitFor(() => !existsSync(dir), 'the folder to go');
});

test('a process that ends while starting is reported with its output', async () => {
  const child = startProcess('sh', ['-c', 'echo no such file >&2; exit 3']);
  await expect(awaitStart(child, () => false, 'it')).rejects.toThrow(/ended \(3\)[^]*no such file/);
});

test('waitFor gives up on a condition that hangs', async () => {
  await expect(waitFor(() => new Promise(() => {}), 'a reply', 20)).rejects.toThrow('waiting for a reply');
});
