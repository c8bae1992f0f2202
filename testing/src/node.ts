import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { awaitStart, startProcess, type Exit } from './process.ts';
import { requireReleasedCli } from './released.ts';
import { tempDir } from './temp-dir.ts';

export interface NodeOptions {
  /** Flags after `serve`. */
  args?: string[];
  /** Flags for Node itself. */
  nodeArgs?: string[];
  /** The `cli.js` of the build to run. Default: `requireCli()`. */
  cli?: string;
}

export interface GatewayNode {
  url: string;
  port: number;
  pid: number;
  /** Each line of output. One that is not JSON is `{ msg: line }`. */
  logs: Record<string, unknown>[];
  exited: Promise<Exit>;
  /** Resolves once `/readyz` answers 200. */
  ready(timeoutMs?: number): Promise<void>;
  /** Sends the signal (SIGKILL by default) and resolves when the process has ended. */
  kill(signal?: NodeJS.Signals): Promise<Exit>;
  /** Ends it at once. For a graceful shutdown, use `kill('SIGTERM')`. */
  stop(): Promise<void>;
}

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

/** The build under test: the one in dist/, unless `TEST_CLI` is `released` or the path of another `cli.js`. */
export function requireCli(): string {
  const chosen = process.env.TEST_CLI;
  if (chosen === 'released') return requireReleasedCli();
  const cli = chosen ? resolve(chosen) : CLI;
  if (existsSync(cli)) return cli;
  const remedy = chosen ? 'Set TEST_CLI to "released" or to a built cli.js.' : 'Run npm run build first.';
  throw new Error(`${cli} is missing. ${remedy}`);
}

function parseLog(line: string): Record<string, unknown> {
  try {
    return line.startsWith('{') ? (JSON.parse(line) as Record<string, unknown>) : { msg: line };
  } catch {
    return { msg: line };
  }
}

/**
 * Starts the built `roomcast serve` with only the given settings, by default on a free port.
 * Resolves once it listens; if it exits first, rejects with its output.
 */
export async function startNode(env: NodeJS.ProcessEnv, options: NodeOptions = {}): Promise<GatewayNode> {
  const { nodeArgs = [], args = [], cli = requireCli() } = options;
  const logs: GatewayNode['logs'] = [];
  const child = startProcess(process.execPath, [...nodeArgs, cli, 'serve', ...args], {
    cwd: tempDir(),
    env: { ROOMCAST_PORT: '0', ...env },
    onLine: (line) => logs.push(parseLog(line)),
  });
  const listening = (): unknown => logs.find((log) => log.msg === 'listening')?.url;
  await awaitStart(child, listening, 'the node');
  const url = String(listening());
  const { port } = new URL(url);

  async function isReady(): Promise<boolean> {
    const response = await fetch(`${url}/readyz`).catch(() => undefined);
    await response?.body?.cancel();
    return response?.status === 200;
  }

  return {
    url,
    port: Number(port),
    pid: child.pid,
    logs,
    exited: child.exited,
    ready: async (timeoutMs) => void (await child.until(isReady, 'the node to be ready', timeoutMs)),
    kill: (signal) => child.kill(signal),
    stop: async () => void (await child.kill()),
  };
}
