import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startApi, startBroker } from '@roomcast/testing';
import { Load } from './load/load.ts';
import { allowedCores, cpuSeconds, pin, residentBytes } from './machine.ts';
import { isRoomcast, SERVERS, type ServerName } from './servers/index.ts';
import type { ProfileKind } from './servers/inspector.ts';

export interface RigOptions {
  /** Multiplies every count of connections and triggers, and every duration. */
  scale: number;
  out: string;
  profile?: ProfileKind;
  amqpUrl?: string;
}

export interface Cost {
  /** CPU-seconds of the server. */
  server: number;
  /** CPU-seconds of the subscribers, the publisher and the API together. */
  load: number;
}

export interface Memory {
  resident: number;
  /** In use on the JavaScript heap; 0 for a server without one. */
  heap: number;
}

/** A freshly started server under its load. */
export interface Trial {
  load: Load;
  /** Applies the scale. */
  sized(count: number): number;
  /** Runs the work that counts, under the profiler if one was asked for. */
  measure(work: () => Promise<unknown>): Promise<Cost>;
  /** After a full garbage collection, which stands in for the minutes that an idle process takes to run one. */
  memory(): Promise<Memory>;
}

export interface Rig {
  /** `title` names the profile, if one is taken. */
  trial<Result>(name: ServerName, title: string, run: (trial: Trial) => Promise<Result>): Promise<Result>;
  stop(): Promise<void>;
}

/** V8 hands freed pages back from another thread. */
const UNMAP_MS = 300;

/** Gives servers the first core. The load, the API and RabbitMQ share the others. */
export async function startRig({ scale, out, profile, amqpUrl }: RigOptions): Promise<Rig> {
  const [serverCore = 0, ...loadCores] = allowedCores();
  if (loadCores.length > 0) pin(process.pid, loadCores);
  else console.error('There is only one core, so the server shares it with the load: delays mean little.');
  const broker = amqpUrl ? { url: amqpUrl, stop: async () => {} } : await startBroker();
  const api = await startApi();
  api.handler = () => ((api.requests.length = 0), false);

  return {
    async trial(name, title, run) {
      const server = await SERVERS[name].start({ amqpUrl: broker.url, apiUrl: api.url });
      const { pid, inspector } = server;
      pin(pid, [serverCore]);
      const load = new Load(server, api);
      let profiles = 0;

      async function measure(work: () => Promise<unknown>): Promise<Cost> {
        const endProfile = profile && isRoomcast(name) ? await inspector?.startProfile(profile) : undefined;
        const [serverBefore, loadBefore] = [cpuSeconds(pid), cpuSeconds(process.pid)];
        await work();
        const cost = { server: cpuSeconds(pid) - serverBefore, load: cpuSeconds(process.pid) - loadBefore };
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
        const result = await run({ load, measure, memory, sized: (count) => Math.ceil(count * scale) });
        await load.ledger.settled();
        return result;
      } finally {
        load.close();
        await server.stop();
      }
    },
    async stop() {
      await Promise.all([api.stop(), broker.stop()]);
    },
  };
}
