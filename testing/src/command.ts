import { execFile, type ChildProcess } from 'node:child_process';
import { requireCli } from './node.ts';
import { tempDir } from './temp-dir.ts';

export interface CommandOptions {
  /** Default: a new empty folder. */
  cwd?: string;
  /** The whole environment, apart from PATH. */
  env?: NodeJS.ProcessEnv;
  input?: string | Buffer;
  /** The `cli.js` of the build to run. Default: `requireCli()`. */
  cli?: string;
}

export interface CommandResult {
  code: number | null;
  stdout: string;
  stderr: string;
}

const TIMEOUT_MS = 50_000;

/** Runs the built `roomcast` to its end. `child` and `stderr()` serve while it runs. */
export function runCommand(
  args: string[],
  { cwd = tempDir(), env, input, cli = requireCli() }: CommandOptions = {},
): Promise<CommandResult> & { child: ChildProcess; stderr(): string } {
  let child!: ChildProcess;
  const options = { cwd, env: { PATH: process.env.PATH, ...env }, timeout: TIMEOUT_MS, killSignal: 9 };
  const result = new Promise<CommandResult>((resolve) => {
    child = execFile(process.execPath, [cli, ...args], options, (_, stdout, stderr) =>
      resolve({ code: child.exitCode, stdout, stderr }),
    );
  });
  let errors = '';
  child.stderr?.on('data', (chunk: string) => (errors += chunk));
  // A command that reads no input may be gone before the write.
  child.stdin?.on('error', () => {}).end(input);
  return Object.assign(result, { child, stderr: () => errors });
}
