import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { makeCertificates, startApi, startBroker, uniquePrefix, type Api } from '@roomcast/testing';
import { Load } from './load/load.ts';
import { allowedCores, cpuSeconds, pin, residentBytes } from './machine.ts';
import { isRoomcast, SERVERS, type ServerName } from './servers/index.ts';
import type { ProfileKind } from './servers/inspector.ts';
import type { Server, Setup } from './servers/server.ts';

export interface RigOptions {
  /** Multiplies every count of connections and triggers, and every duration. */
  scale: number;
  out: string;
  profile?: ProfileKind;
  amqpUrl?: string;
}

export interface Cost {
  /** CPU-seconds of the server, with all its workers. */
  server: number;
  /** CPU-seconds of the subscribers, the publisher and the API together. */
  load: number;
  /** CPU-seconds of RabbitMQ, if the rig started it and the server uses it. */
  broker?: number;
}

export interface Memory {
  resident: number;
  /** In use on the JavaScript heap and in its buffers; 0 for a server without one. */
  heap: number;
}

/** A freshly started server under its load. */
export interface Trial {
  load: Load;
  server: Server;
  api: Api;
  /** Ends the server and its load, and starts another in its place. `stoppedAt` is by `performance.now()`. */
  restart(): Promise<{ load: Load; stoppedAt: number }>;
  /** Starts another node on the same log. Its CPU time is not counted. */
  addNode(where: "on the server's core" | 'beside the load'): Promise<Server>;
  /** Applies the scale. */
  sized(count: number): number;
  /** Runs the work that counts, under the profiler if one was asked for. */
  measure(work: () => Promise<unknown>): Promise<Cost>;
  /** After a full garbage collection, which stands in for the minutes that an idle process takes to run one. */
  memory(): Promise<Memory>;
}

export interface Rig {
  /** `title` names the profile, if one is taken. */
  trial<Result>(
    name: ServerName,
    title: string,
    run: (trial: Trial) => Promise<Result>,
    setup?: Setup,
  ): Promise<Result>;
  stop(): Promise<void>;
}

/** V8 hands freed pages back from another thread. */
const UNMAP_MS = 300;

/** Gives servers the first core. The load, the API and RabbitMQ share the others. */
export async function startRig({ scale, out, profile, amqpUrl }: RigOptions): Promise<Rig> {
  const [serverCore = 0, ...loadCores] = allowedCores();
  if (loadCores.length > 0) pin(process.pid, loadCores);
  else console.error('There is only one core, so the server shares it with the load: delays mean little.');
  const broker = amqpUrl ? undefined : await startBroker();
  const brokerPid = broker && Number(readFileSync(`${broker.dataDir}.pid`, 'utf8'));
  const onServerCore = (pid: number): void => pin(pid, [serverCore]);
  const api = await startApi();
  api.handler = () => ((api.requests.length = 0), false);

  return {
    async trial(name, title, run, setup = {}) {
      const around = {
        ...setup,
        amqpUrl: amqpUrl ?? broker!.url,
        apiUrl: api.url,
        prefix: uniquePrefix(),
        certificates: setup.tls ? makeCertificates() : undefined,
      };
      const server = await SERVERS[name].start({ ...around, onProcess: onServerCore });
      const { pid, workerPids = [], inspector } = server;
      const servers = [server];
      let load = new Load(server, api);
      const seconds = { server: 0, others: 0 };
      let profiles = 0;

      async function addNode(where: string): Promise<Server> {
        const onProcess = where === 'beside the load' ? undefined : onServerCore;
        servers.push(await SERVERS[name].start({ ...around, onProcess }));
        return servers.at(-1)!;
      }

      async function restart(): ReturnType<Trial['restart']> {
        load.close();
        await servers.shift()!.stop();
        const stoppedAt = performance.now();
        load = new Load(await addNode("on the server's core"), api);
        return { load, stoppedAt };
      }

      const spent = (): Required<Cost> => ({
        server: [pid, ...workerPids].reduce((sum, each) => sum + cpuSeconds(each), 0),
        load: cpuSeconds(process.pid),
        broker: brokerPid ? cpuSeconds(brokerPid) : 0,
      });

      async function measure(work: () => Promise<unknown>): Promise<Cost> {
        const endProfile = profile && isRoomcast(name) ? await inspector?.startProfile(profile) : undefined;
        const before = spent();
        await work();
        const after = spent();
        const cost: Cost = { server: after.server - before.server, load: after.load - before.load };
        if (brokerPid && !setup.embedded && name !== 'nchan') cost.broker = after.broker - before.broker;
        seconds.server += cost.server;
        seconds.others += cost.load + (cost.broker ?? 0);
        if (endProfile) {
          const file = join(out, `${title}-${name}-${++profiles}.${profile}profile`);
          writeFileSync(file, JSON.stringify(await endProfile()));
        }
        return cost;
      }

      async function memory(): Promise<Memory> {
        const heap = (await inspector?.collectGarbage()) ?? 0;
        await sleep(UNMAP_MS);
        return { resident: residentBytes(pid), heap };
      }

      try {
        const result = await run({
          load,
          server,
          api,
          restart,
          addNode,
          measure,
          memory,
          sized: (count) => Math.ceil(count * scale),
        });
        await load.ledger.settled();
        if (seconds.others > 1.2 * seconds.server) {
          const factor = (seconds.others / seconds.server).toFixed(1);
          console.error(
            `In the next line, the load and RabbitMQ took ${factor} times the server's CPU time.`,
          );
        }
        return result;
      } finally {
        load.close();
        await Promise.all(servers.map((each) => each.stop()));
      }
    },
    async stop() {
      await Promise.all([api.stop(), broker?.stop()]);
    },
  };
}
