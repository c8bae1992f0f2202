import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { waitFor } from './wait-for.ts';

export interface Exit {
  code: number | null;
  signal: NodeJS.Signals | null;
}

export interface ProcessOptions {
  cwd?: string;
  /** The whole environment, apart from PATH. */
  env?: NodeJS.ProcessEnv;
  onLine?: (line: string) => void;
}

export interface OwnedProcess {
  pid: number;
  exited: Promise<Exit>;
  /** The last lines of stdout and stderr. */
  output(): string;
  /** Like `waitFor`, but fails as soon as the process ends, and shows its output. */
  until: typeof waitFor;
  kill(signal?: NodeJS.Signals): Promise<Exit>;
}

const KEPT_LINES = 200;

// The command replaces the shell, so the pid is its own. A watcher stays behind on our end of stdin, which
// closes when either the command or this process dies, and then kills the command's whole process group.
const WATCHED = 'exec 3<&0; (read -r _ <&3; kill -KILL -$$) >/dev/null 2>&1 & exec "$@" </dev/null 3<&-';

/** Starts a process that cannot outlive this one. */
export function startProcess(command: string, args: string[], options: ProcessOptions = {}): OwnedProcess {
  const child = spawn('sh', ['-c', WATCHED, 'sh', command, ...args], {
    cwd: options.cwd,
    env: { PATH: process.env.PATH, ...options.env },
    detached: true,
  });
  if (child.pid === undefined) throw new Error(`Could not start ${command}`);

  const lines: string[] = [];
  for (const input of [child.stdout, child.stderr]) {
    createInterface({ input }).on('line', (line) => {
      if (lines.push(line) > KEPT_LINES) lines.shift();
      options.onLine?.(line);
    });
  }
  let exit: Exit | undefined;
  const exited = new Promise<Exit>((resolve) => {
    child.once('close', (code, signal) => resolve((exit = { code, signal })));
  });
  const output = (): string => lines.join('\n');

  return {
    pid: child.pid,
    exited,
    output,
    async until(condition, what = condition.toString(), timeoutMs) {
      const whileAlive = async (): Promise<Awaited<ReturnType<typeof condition>>> => {
        const value = await condition();
        if (value || !exit) return value;
        throw new Error(`${command} ended (${exit.signal ?? exit.code}) during the wait for ${what}`);
      };
      try {
        return await waitFor(whileAlive, what, timeoutMs);
      } catch (cause) {
        throw new Error(`${(cause as Error).message}. Its output:\n${output()}`, { cause });
      }
    },
    kill(signal = 'SIGKILL') {
      child.kill(signal);
      return exited;
    },
  };
}

/** Waits for a starting process to come up, and kills it if it doesn't. */
export async function awaitStart(child: OwnedProcess, isUp: () => unknown, what: string): Promise<void> {
  try {
    await child.until(isUp, `${what} to start`, 90_000);
  } catch (error) {
    await child.kill();
    throw error;
  }
}
