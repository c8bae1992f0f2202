import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { backoffMs } from '@roomcast/shared';
import type { Settings } from '../../gateway/settings/settings.ts';
import { MAX_SOCKET_PATH_BYTES, prepareSocketPath } from '../../http/unix-socket.ts';
import { SettingsError } from '../../platform/errors.ts';
import type { Logger } from '../../platform/logger.ts';
import {
  ASSIGNMENT_VARIABLE,
  socketPath,
  stopReading,
  type Handover,
  type StopRequest,
  type WorkerAssignment,
  type WorkerMessage,
} from './worker-messages.ts';

const BACKOFF = { firstMs: 100, longestMs: 10_000 };
/** A worker that lasted this long did not die of its start, so the pause before the next begins anew. */
const STEADY_MS = 30_000;
/** What a worker may take to stop beyond the shutdown spread, before it is killed. */
const STOP_GRACE_MS = 15_000;

type SupervisorSettings = Pick<Settings, 'workers' | 'amqpUrl' | 'shutdownSpread' | 'dataDir' | 'socket'>;

/** A new private folder, which goes with the process. Throws unless a socket can be made in it. */
async function makeSocketFolder(parent: string, lastSlot: number): Promise<string> {
  mkdirSync(parent, { recursive: true, mode: 0o700 });
  const folder = mkdtempSync(join(parent, 'roomcast-workers-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const path = socketPath(folder, lastSlot);
  if (Buffer.byteLength(path) > MAX_SOCKET_PATH_BYTES) throw new Error('its path is too long for a socket');
  const probe = createServer();
  await once(probe.listen(path), 'listening');
  await once(probe.close(), 'close');
  return folder;
}

/** Keeps `workers` nodes running on one port. It accepts each connection and deals it to the next in turn. */
export class Supervisor {
  readonly #workers = new Map<number, Worker>();
  /** The slots that have listened at least once. */
  readonly #started = new Set<number>();
  /** Those that listen, and so take messages. */
  readonly #listening = new WeakSet<Worker>();
  #startup: { resolve(url: string): void; reject(error: Error): void } | undefined;
  #isStopping = false;

  constructor(
    private readonly settings: SupervisorSettings,
    private readonly logger: Logger,
  ) {
    if (!settings.amqpUrl) {
      throw new SettingsError([
        `ROOMCAST_WORKERS is ${settings.workers}, and workers share their log through RabbitMQ; set ROOMCAST_AMQP_URL, or run one worker`,
      ]);
    }
    if (!cluster.isPrimary) {
      throw new SettingsError([
        "ROOMCAST_WORKERS can't be used in another program's cluster mode, such as PM2's",
      ]);
    }
  }

  /** Resolves once every worker listens. If one fails first, stops them all and rejects with its reason. */
  async start(): Promise<void> {
    const { workers, socket } = this.settings;
    if (socket !== undefined) await prepareSocketPath(socket);
    // The default everywhere but on Windows, where most connections would go to one worker.
    cluster.schedulingPolicy = cluster.SCHED_RR;
    const folder = await this.#makeSocketFolder();
    try {
      const url = await new Promise<string>((resolve, reject) => {
        this.#startup = { resolve, reject };
        for (let slot = 1; slot <= workers; slot++) this.#fork({ slot, workers, folder }, 0);
      });
      this.logger.info({ url, workers }, 'all workers are listening');
    } catch (error) {
      await this.#stop(0);
      throw error;
    }
  }

  signal(signal: NodeJS.Signals): void {
    // Windows can't send it, and raises it in every process of a console that closes.
    if (signal === 'SIGHUP' && process.platform === 'win32') return;
    for (const worker of this.#workers.values()) {
      if (signal === 'SIGTERM' && this.#listening.has(worker))
        worker.send({ kind: 'stop' } satisfies StopRequest);
      else worker.process.kill(signal);
    }
  }

  /** Lets every worker shut down gracefully. Rejects if one had to be killed. */
  async close(): Promise<void> {
    const killed = await this.#stop(this.settings.shutdownSpread + STOP_GRACE_MS);
    if (killed > 0) throw new Error(`${killed} of the workers did not stop in time and had to be killed`);
  }

  /** In the data folder, since the system cleans the temp folder even of what a running process uses. */
  async #makeSocketFolder(): Promise<string> {
    try {
      return await makeSocketFolder(resolve(this.settings.dataDir), this.settings.workers);
    } catch (error) {
      const cause = (error as Error).message;
      this.logger.warn(
        `ROOMCAST_DATA_DIR can't hold the workers' sockets (${cause}); see that nothing cleans ${tmpdir()}`,
      );
      return makeSocketFolder(tmpdir(), this.settings.workers);
    }
  }

  /** Resolves to the number of workers that outlasted the grace. */
  async #stop(graceMs: number): Promise<number> {
    this.#isStopping = true;
    this.signal('SIGTERM');
    let killed = 0;
    const deadline = setTimeout(() => {
      killed = this.#workers.size;
      this.signal('SIGKILL');
    }, graceMs);
    const workers = [...this.#workers.values()];
    await Promise.all(workers.map((worker) => new Promise((resolve) => worker.once('exit', resolve))));
    clearTimeout(deadline);
    return killed;
  }

  #fork(assignment: WorkerAssignment, earlierFailures: number): void {
    if (this.#isStopping) return;
    const { slot } = assignment;
    const worker = cluster.fork({ [ASSIGNMENT_VARIABLE]: JSON.stringify(assignment) });
    const startedAt = performance.now();
    this.#workers.set(slot, worker);
    worker.once('listening', () => this.#listening.add(worker));
    worker.on('message', (message: WorkerMessage, socket?: Socket) => this.#receive(slot, message, socket));
    // A message to a worker that has just died fails, and its exit is what matters.
    worker.on('error', (err) => this.logger.debug({ worker: slot, err }, "a worker can't be reached"));
    worker.once('exit', (code, signal) => {
      this.#workers.delete(slot);
      if (this.#isStopping) return;
      if (!this.#started.has(slot)) {
        return this.#startup?.reject(new Error(`worker ${slot} ended (${signal ?? code}) while starting`));
      }
      const failures = performance.now() - startedAt > STEADY_MS ? 1 : earlierFailures + 1;
      const pause = backoffMs(failures, BACKOFF);
      this.logger.error({ worker: slot, code, signal, pause_ms: pause }, 'a worker ended; starting another');
      setTimeout(() => this.#fork(assignment, failures), pause);
    });
  }

  #receive(slot: number, message: WorkerMessage, socket: Socket | undefined): void {
    if (message.kind === 'handover') {
      if (socket) this.#passOn(message, socket);
    } else if (message.kind === 'listening') {
      if (this.#started.add(slot).size === this.settings.workers) this.#startup?.resolve(message.url);
    } else if (message.kind === 'failed') {
      const { problem, isUsage } = message;
      if (this.#started.has(slot)) this.logger.error({ worker: slot }, `a worker can't start: ${problem}`);
      else this.#startup?.reject(isUsage ? new SettingsError(problem.split('\n')) : new Error(problem));
    }
  }

  #passOn(handover: Handover, socket: Socket): void {
    const owner = this.#workers.get(handover.slot);
    socket.on('error', () => socket.destroy());
    stopReading(socket);
    if (owner) owner.send(handover, socket, (error) => error && socket.destroy());
    else socket.destroy();
  }
}
