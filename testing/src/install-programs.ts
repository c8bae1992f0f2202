import { findProgram, type Program } from './programs.ts';
import { run } from './run.ts';

const APT: Program = { debianPackage: 'apt', candidates: ['apt-get'], setting: 'TEST_APT_GET' };

function installWithApt(aptGet: string, packages: string[]): void {
  console.log(`Installing ${packages.join(', ')} with apt`);
  const apt = (...args: string[]): boolean => {
    const command = ['DEBIAN_FRONTEND=noninteractive', aptGet, '-qq', ...args];
    return process.getuid?.() === 0 ? run('env', command) : run('sudo', ['env', ...command]);
  };
  // One unreachable source fails the update, yet the others may hold all that we need.
  apt('update');
  apt('install', '--yes', '--no-install-recommends', '-o', 'DPkg::Lock::Timeout=120', ...packages);
}

/** Installs the programs that are missing where there is apt. Throws, naming them, if any is missing still. */
export function installPrograms(programs: Program[]): void {
  const findMissing = (): Program[] => programs.filter((program) => !findProgram(program));
  const packages = new Set(findMissing().map((program) => program.debianPackage));
  const aptGet = findProgram(APT);
  if (packages.size > 0 && aptGet) installWithApt(aptGet, [...packages]);

  const lines = findMissing().map(
    ({ candidates, debianPackage, setting }) =>
      `  ${candidates[0]} (Debian's package ${debianPackage}; or set ${setting} to its path)`,
  );
  if (lines.length > 0) throw new Error(`Install these programs, then try again:\n${lines.join('\n')}`);
}
