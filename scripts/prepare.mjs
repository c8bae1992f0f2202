// npm installs from a git URL by running `prepare` in a clone, and never `prepack`. But every install in a clone
// runs `prepare` too, and must not build. Only the run that makes a package has npm_package_resolved.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const { npm_package_resolved: isPacking, ...env } = process.env;

if (isPacking && !existsSync('dist/index.d.ts')) {
  process.exitCode = spawnSync('npm run build', { env, stdio: 'inherit', shell: true }).status ?? 1;
}
