import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The commit of the latest release, which the tests in e2e/test/released hold the current build to. */
export const RELEASED_COMMIT = 'eb2c22b8798da50159497feff2f0767b3e4df59c';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
// Git, ESLint and Prettier ignore every dist/. Under node_modules/ the compilers would not build the sources.
const CACHE = join(ROOT, 'testing', 'dist');

export interface ReleaseOptions {
  repository?: string;
  commit?: string;
  cache?: string;
}

function requireCommit(repository: string, commit: string): void {
  const { status, error } = spawnSync('git', ['cat-file', '-e', `${commit}^{commit}`], { cwd: repository });
  if (status === 0) return;
  const cause = error ? `git did not run (${error.message})` : `the history of ${repository} lacks it`;
  throw new Error(
    `These tests build the released commit ${commit}, but ${cause}. In a shallow clone, run ` +
      `"git fetch --unshallow" or "git fetch origin ${commit}". A tarball has no history: use "git clone".`,
  );
}

function runStep(cwd: string, command: string, args: string[]): void {
  // Vitest sets NODE_ENV=test, which would build the dashboard for development.
  const env = { ...process.env, NODE_ENV: undefined };
  const { status, error, stdout, stderr } = spawnSync(command, args, { cwd, env, encoding: 'utf8' });
  if (status === 0) return;
  const output = error?.message ?? stdout + stderr;
  throw new Error(`The released build failed at "${[command, ...args].join(' ')}":\n${output}`);
}

/**
 * The path of the released `dist/cli.js`. The first call builds it from git history, with the lock file and the
 * scripts of that commit. Throws, and says what to do, if the history lacks the commit.
 */
export function requireReleasedCli(options: ReleaseOptions = {}): string {
  const { repository = ROOT, commit = RELEASED_COMMIT, cache = CACHE } = options;
  const folder = join(cache, `released-${commit.slice(0, 7)}`);
  const cli = join(folder, 'dist', 'cli.js');
  if (existsSync(cli)) return cli;

  requireCommit(repository, commit);
  console.error(`Building the released commit, once, into ${folder}`);
  mkdirSync(cache, { recursive: true });
  // Each caller builds apart and then renames, so nobody sees half a build, and a killed one leaves no lock.
  const draft = mkdtempSync(join(cache, 'draft-'));
  try {
    runStep(repository, 'git', ['archive', '--output', join(draft, 'source.tar'), commit]);
    runStep(draft, 'tar', ['-xf', 'source.tar']);
    runStep(draft, 'npm', ['run', 'build']);
    renameSync(draft, folder);
  } catch (error) {
    const anotherCallerFinished = existsSync(cli);
    if (!anotherCallerFinished) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return cli;
}
