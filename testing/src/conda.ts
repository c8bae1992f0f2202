import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { run } from './run.ts';

/** Where these packages go. Git, ESLint and Prettier ignore every dist/. */
export function condaFolder(packages: string[]): string {
  return fileURLToPath(new URL(`../dist/${packages.join('-').replaceAll('=', '')}`, import.meta.url));
}

/** Installs them from conda-forge and calls `finish`, unless both have been done whole. */
export function installFromConda(packages: string[], finish?: () => void): void {
  const folder = condaFolder(packages);
  const proof = join(folder, 'installed');
  if (existsSync(proof)) return;
  const from = ['--override-channels', '--channel', 'conda-forge'];
  rmSync(folder, { recursive: true, force: true });
  if (!run('micromamba', ['create', '--yes', '--quiet', '--prefix', folder, ...from, ...packages]))
    throw new Error(
      `Could not install ${packages.join(' and ')}. That takes micromamba on PATH, and conda-forge.`,
    );
  finish?.();
  writeFileSync(proof, '');
}
