import { appendFileSync, existsSync, mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { awaitStart, type OwnedProcess, startProcess, type TcpProxy, tempDir } from '@roomcast/testing';
import type { FakeClock, SmallDisk } from '@roomcast/testing/faults';

const PAGE_BYTES = 4096;
const PROBE_PAUSE_MS = 40;
const PROBE_TIMEOUT_MS = 2000;

export interface SlotOptions {
  name: string;
  port: number;
  /** The `cli.js` that it starts with. */
  cli: string;
  settings: NodeJS.ProcessEnv;
  /** Further ones for the build under test. A released node refuses to start with a setting that it does not know. */
  newSettings: { cli: string; env: NodeJS.ProcessEnv };
  /** One to each broker. */
  brokerLinks: TcpProxy[];
  /** For the clients that stay with this node. */
  clientLink: TcpProxy;
  /** Only in a run whose faults need them. */
  clock?: FakeClock;
  disk?: SmallDisk;
}

/** A node's place in the system: its port, its links, its data folder and its log file all outlast its process. */
export interface Slot extends SlotOptions {
  /** Settings for the next start, over those that all nodes share. */
  overrides: NodeJS.ProcessEnv;
  pid: number;
  /** Each time that the process ended unasked. */
  crashes: string[];
  isRunning(): boolean;
  /** Resolves once the node listens. */
  start(): Promise<void>;
  stop(signal?: 'SIGKILL' | 'SIGTERM'): Promise<void>;
  isAnswering(): Promise<boolean>;
  isReady(): Promise<boolean>;
  fillDisk(): void;
  lastLogs(lines: number): string[];
}

export function createSlot(options: SlotOptions): Slot {
  const folder = mkdtempSync(join(options.disk?.path ?? tempDir(), 'node-'));
  const logFile = join(folder, 'output.log');
  let running: OwnedProcess | undefined;

  async function answers(path: string): Promise<boolean> {
    const signal = AbortSignal.timeout(PROBE_TIMEOUT_MS);
    const response = await fetch(`http://127.0.0.1:${slot.port}${path}`, { signal }).catch(() => undefined);
    await response?.body?.cancel();
    if (!response?.ok) await sleep(PROBE_PAUSE_MS);
    return response?.ok ?? false;
  }

  const slot: Slot = {
    ...options,
    overrides: {},
    pid: 0,
    crashes: [],
    isRunning: () => running !== undefined,
    async start() {
      const command = [process.execPath, slot.cli, 'serve'];
      const child = startProcess('sh', ['-c', 'exec "$@" >>output.log 2>&1', 'sh', ...command], {
        cwd: folder,
        env: {
          ...slot.settings,
          ...(slot.cli === slot.newSettings.cli && slot.newSettings.env),
          ...slot.overrides,
          ...slot.clock?.env,
          ROOMCAST_PORT: String(slot.port),
        },
      });
      running = child;
      slot.pid = child.pid;
      void child.exited.then(({ code, signal }) => {
        if (running !== child) return;
        running = undefined;
        slot.crashes.push(`${slot.name} ended by itself, with ${signal ?? code}`);
      });
      await awaitStart(child, slot.isAnswering, slot.name).catch((cause: unknown) => {
        throw new Error(`${slot.name} did not start:\n${slot.lastLogs(10).join('\n')}`, { cause });
      });
    },
    async stop(signal = 'SIGKILL') {
      const child = running;
      running = undefined;
      if (!child) return;
      const deadline = setTimeout(() => void child.kill(), 60_000);
      const exit = await child.kill(signal);
      clearTimeout(deadline);
      if (signal === 'SIGTERM' && exit.code !== 0) {
        throw new Error(`${slot.name} ended with ${exit.signal ?? exit.code} on SIGTERM`);
      }
    },
    isAnswering: () => answers('/healthz'),
    isReady: () => answers('/readyz'),
    fillDisk() {
      slot.disk!.fill();
      try {
        // The log file would otherwise still have room in its last page.
        appendFileSync(logFile, '\n'.repeat(PAGE_BYTES));
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ENOSPC') throw error;
      }
    },
    lastLogs: (lines) =>
      existsSync(logFile) ? readFileSync(logFile, 'utf8').split('\n').filter(Boolean).slice(-lines) : [],
  };
  return slot;
}
