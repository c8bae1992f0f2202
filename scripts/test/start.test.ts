import { cpSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { startForTest } from '../../testing/src/for-test.ts';
import { tempDir } from '../../testing/src/index.ts';

test("every script is only programs, plain arguments and &&, which Windows's shell reads too", () => {
  for (const script of Object.values(manifest.scripts)) {
    for (const command of script.split(' && '))
      expect(command).toMatch(/^(node|npm|tsx|tsc|eslint|prettier|knip)( [\w./:=-]+)*$/);
  }
});

test('npm start installs, builds, passes its flags on, and shuts down when its shell is gone', async () => {
  // A real build would take dist/ away from the other tests.
  const cwd = tempDir();
  cpSync('scripts/start.mjs', join(cwd, 'scripts/start.mjs'));
  writeFileSync(join(cwd, 'scripts/install.mjs'), 'console.log("installed")');
  writeFileSync(join(cwd, 'scripts/build.ts'), 'console.log("built" as string, process.argv[2])');
  for (const folder of ['dist', 'node_modules']) symlinkSync(resolve(folder), join(cwd, folder));
  // The outer shell outlives the one that npm would start, so that the output can be read to its end.
  const script = `${manifest.scripts.start} --port 0 --api-url http://127.0.0.1:9/`;
  const started = startForTest('sh', ['-c', `sh -c 'echo shell $$; ${script}; :' | cat`], { cwd });

  await started.until(() => started.output().includes('"listening"'));
  expect(started.output()).toContain('installed\nbuilt --quick\n');
  process.kill(Number(/shell (\d+)/.exec(started.output())[1]), 'SIGTERM');
  await started.exited;
  expect(started.output()).toContain('shutting down');
});
