// Most users run a newer Node and RabbitMQ than Debian has, so CI runs a part of the tests on those too.
import { mkdirSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { condaFolder, installFromConda } from '../../testing/src/conda.ts';

const PACKAGES = ['nodejs=24', 'rabbitmq-server=4.2'];
const FOLDER = condaFolder(PACKAGES);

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
  installFromConda(PACKAGES, () => {
    // Apart from conda's other programs, which would hide Debian's.
    mkdirSync(join(FOLDER, 'node'));
    symlinkSync(join(FOLDER, 'bin', 'node'), join(FOLDER, 'node', 'node'));
  });
  return {
    PATH: [join(FOLDER, 'node'), join(FOLDER, 'lib', 'erlang', 'bin'), process.env.PATH].join(delimiter),
    TEST_RABBITMQ_SERVER: join(FOLDER, 'lib', 'rabbitmq', 'sbin', 'rabbitmq-server'),
    TEST_EPMD: join(FOLDER, 'bin', 'epmd'),
  };
}
