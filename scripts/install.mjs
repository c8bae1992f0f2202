// Installs the workspace with nothing but Node and npm, so this file can be neither TypeScript nor use a package.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const PNPM = 'pnpm@10.34.9';
const root = new URL('../', import.meta.url);

/** @returns {boolean} */
function isInstalled() {
  const installed = new URL('node_modules/.pnpm/lock.yaml', root);
  return (
    existsSync(installed) && readFileSync(installed).equals(readFileSync(new URL('pnpm-lock.yaml', root)))
  );
}

if (!isInstalled()) {
  // Without --prod=false, NODE_ENV=production would leave out the build tools.
  const install = 'install --frozen-lockfile --prod=false --config.confirmModulesPurge=false';
  const { status } = spawnSync(`npm exec --yes -- ${PNPM} ${install}`, {
    cwd: fileURLToPath(root),
    stdio: 'inherit',
    shell: true,
  });
  process.exitCode = status ?? 1;
}
