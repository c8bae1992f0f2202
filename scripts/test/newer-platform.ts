// Most users run a newer Node and RabbitMQ than Debian has, so CI runs a part of the tests on those too.
import { existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { run } from '../../testing/src/run.ts';

const PACKAGES = ['nodejs=24', 'rabbitmq-server=4.2'];
// Git, ESLint and Prettier ignore every dist/.
const FOLDER = resolve('testing', 'dist', PACKAGES.join('-').replaceAll('=', ''));

/** The README's job from end to end, and all that talks to RabbitMQ outside the long fault tests. */
export const NEWER_PLATFORM_TESTS = [
  'scripts/test/readme.test.ts',
  'server/test/attach.test.ts',
  '.broker.test.ts',
  'e2e/test/broker-faults.test.ts',
  'e2e/test/deployments/broker-',
  'deploy/test/permissions.test.ts',
];

/** Installs them from conda-forge, once, and gives the environment in which tests use them. */
export function installNewerPlatform(): NodeJS.ProcessEnv {
  const env = {
    PATH: [join(FOLDER, 'node'), join(FOLDER, 'lib', 'erlang', 'bin'), process.env.PATH].join(delimiter),
    TEST_RABBITMQ_SERVER: join(FOLDER, 'lib', 'rabbitmq', 'sbin', 'rabbitmq-server'),
    TEST_EPMD: join(FOLDER, 'bin', 'epmd'),
  };
  // Linked last, and apart from conda's other programs, which would hide Debian's.
  const node = join(FOLDER, 'node', 'node');
  if (existsSync(node)) return env;
  const from = ['--override-channels', '--channel', 'conda-forge'];
  rmSync(FOLDER, { recursive: true, force: true });
  if (!run('micromamba', ['create', '--yes', '--quiet', '--prefix', FOLDER, ...from, ...PACKAGES]))
    throw new Error(
      `Could not install ${PACKAGES.join(' and ')}. That takes micromamba on PATH, and conda-forge.`,
    );
  mkdirSync(dirname(node));
  symlinkSync(join(FOLDER, 'bin', 'node'), node);
  return env;
}
