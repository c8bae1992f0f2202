// What `npm start` runs. It does without a shell's syntax, which differs on Windows.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const PARENT_CHECK_MS = 200;
const cli = new URL('../dist/cli.js', import.meta.url);
const cwd = fileURLToPath(new URL('..', import.meta.url));
const parent = process.ppid;

for (const step of [['scripts/install.mjs'], ['--import', 'tsx', 'scripts/build.ts', '--quick']]) {
  const { status } = spawnSync(process.execPath, step, { cwd, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

// Workers are started from these arguments.
process.argv.splice(1, 1, fileURLToPath(cli), 'start');
await import(cli.href);

// npm passes a signal only to its shell. Debian's then ends, and would leave the gateway running.
const watch = setInterval(
  () => process.ppid === parent || process.kill(process.pid, 'SIGTERM'),
  PARENT_CHECK_MS,
);
watch.unref();
// A second signal would cut the shutdown short.
for (const signal of ['SIGTERM', 'SIGINT']) process.once(signal, () => clearInterval(watch));
