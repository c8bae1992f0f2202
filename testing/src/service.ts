import { rm } from 'node:fs/promises';
import { awaitStart, startProcess, type OwnedProcess } from './process.ts';

export interface Service {
  url: string;
  port: number;
  /** The last lines that it has printed while it runs. */
  output(): string;
  /** Ends it with SIGKILL and keeps its data. */
  kill(): Promise<void>;
  /** Starts it again on the same data and ports, and resolves once it serves. */
  start(): Promise<void>;
  /** Ends it for good. */
  stop(): Promise<void>;
}

interface ServiceSpec {
  command: string;
  args: string[];
  /** Its own folder, which `stop` removes. */
  cwd: string;
  env?: NodeJS.ProcessEnv;
  /** Its own word that it serves: a port that answers might be someone else's. */
  readyLine: string;
  url: string;
  port: number;
}

export async function startService(spec: ServiceSpec): Promise<Service> {
  let running: OwnedProcess | undefined;

  async function start(): Promise<void> {
    if (running) throw new Error(`${spec.command} is already running`);
    let ready = false;
    running = startProcess(spec.command, spec.args, {
      cwd: spec.cwd,
      env: spec.env,
      onLine: (line) => (ready ||= line.includes(spec.readyLine)),
    });
    void running.exited.then(() => (running = undefined));
    await awaitStart(running, () => ready, spec.command);
  }

  async function kill(): Promise<void> {
    await running?.kill();
  }

  async function stop(): Promise<void> {
    await kill();
    await rm(spec.cwd, { recursive: true, force: true, maxRetries: 3 });
  }

  await start();
  return { url: spec.url, port: spec.port, output: () => running?.output() ?? '', start, kill, stop };
}
