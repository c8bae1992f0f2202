import { randomBytes } from 'node:crypto';
import {
  type Api,
  type Broker,
  freePort,
  requireReleasedCli,
  runCommand,
  startApi,
  startBrokerCluster,
  startProxy,
  type TcpProxy,
  waitFor,
} from '@roomcast/testing';
import { fakeClock, smallDisk } from '@roomcast/testing/faults';
import { type Host, startNetwork } from '@roomcast/testing/hosts';
import { createOutbox, type Postgres, startPostgres } from '@roomcast/testing/postgres';
import { connect } from 'amqplib';
import type { Random } from './random.ts';
import { createSlot, type Slot } from './slot.ts';

export const API_KEY = 'fault-run-key-0123456789';
export const ADMIN_TOKEN = 'fault-run-admin-0123456789';
export const JWT_SECRET = 'fault-run-secret-0123456789-0123456789';
export const STREAM = 'roomcast.log';
export const EXCHANGE = 'roomcast.triggers';
export const WEBHOOK_PATH = '/webhook/';
const NODES = 3;
const GRANT_SETTINGS = {
  ROOMCAST_JWT_SECRET: JWT_SECRET,
  ROOMCAST_JWT_CLOCK_TOLERANCE: '100ms',
  ROOMCAST_AUTHORIZE_PATH: 'authorize/',
};
const DISK_BYTES = 64 * 2 ** 20;

/** What a system has only if one of the run's faults needs it. */
export type Equipment = 'clocks' | 'disks' | 'hosts' | 'released build' | 'PostgreSQL';

export interface SystemOptions {
  brokers: number;
  /** The `cli.js` of the build under test. */
  cli: string;
  /** Each with the faults that need it. */
  equipment: Map<Equipment, string[]>;
}

export interface System {
  api: Api;
  brokers: Broker[];
  brokerVersion: string;
  /** One for each broker, or none. */
  hosts: Host[];
  postgres: Postgres | undefined;
  cli: string;
  /** The released build has none. */
  hasReceipts: boolean;
  /** The same for signed grants, and rooms that are granted on subscribe. */
  hasGrants: boolean;
  slots: Slot[];
  /** Sends each new connection to any node, up or not. */
  balancer: TcpProxy;
}

/** Registers something to be stopped when the run ends. */
export type Defer = (stop: () => unknown) => void;

/** Starts an API, the brokers and three nodes, with a link that can be broken wherever two of them meet. */
export async function startSystem(options: SystemOptions, random: Random, defer: Defer): Promise<System> {
  async function owned<T extends { stop(): unknown }>(starting: Promise<T>): Promise<T> {
    const part = await starting;
    defer(() => part.stop());
    return part;
  }

  async function ifNeeded<T>(what: Equipment, make: () => T | Promise<T>): Promise<T | undefined> {
    const faults = options.equipment.get(what)?.join(',');
    try {
      return faults ? await make() : undefined;
    } catch (cause) {
      const remedy = `To go on without those faults, pass --without ${faults}`;
      throw new Error(`Could not set up the ${what} for ${faults}: ${(cause as Error).message}\n${remedy}`, {
        cause,
      });
    }
  }

  const perNode = <T>(make: () => T): T[] => Array.from({ length: NODES }, make);
  const clocks = await ifNeeded('clocks', () => perNode(fakeClock));
  const disks = await ifNeeded('disks', () =>
    perNode(() => {
      const disk = smallDisk(DISK_BYTES);
      defer(() => disk.remove());
      return disk;
    }),
  );
  const network = await ifNeeded('hosts', () => owned(startNetwork(options.brokers)));
  const releasedCli = await ifNeeded('released build', () => requireReleasedCli());
  const releasedNodes = releasedCli ? random.between(1, NODES - 1) : 0;

  const postgres = await ifNeeded('PostgreSQL', async () => {
    const started = await owned(startPostgres());
    await createOutbox(started, options);
    await started.query('CREATE TABLE batches (key text PRIMARY KEY)');
    return started;
  });

  const api = await owned(startApi());
  // By default RabbitMQ 3 stays split after a partition, until an operator restarts one side.
  const config = network ? ['cluster_partition_handling = pause_minority'] : [];
  const { brokers } = await owned(startBrokerCluster(options.brokers, { hosts: network?.hosts, config }));
  const webhookSecret = `whsec_${randomBytes(32).toString('base64')}`;

  const help = (await runCommand(['serve', '--help'], { cli: options.cli })).stdout;
  const hasGrants = help.includes('--jwt-secret');

  async function startSlot(index: number): Promise<Slot> {
    const port = await freePort();
    const brokerLinks = await Promise.all(brokers.map((broker) => owned(startProxy(broker.port))));
    const urls = brokerLinks.map((link) => `amqp://guest:guest@127.0.0.1:${link.port}`);
    const slot = createSlot({
      name: `node ${index + 1}`,
      port,
      cli: index < releasedNodes ? releasedCli! : options.cli,
      settings: {
        ROOMCAST_API_URL: api.url,
        ROOMCAST_API_KEYS: API_KEY,
        ROOMCAST_ADMIN_TOKEN: ADMIN_TOKEN,
        ROOMCAST_AMQP_URL: urls.map((_, offset) => urls[(index + offset) % urls.length]).join(','),
        // Shorter than a long run, so that history is dropped along the way, and longer than any outage.
        ROOMCAST_HISTORY: '3m',
        ROOMCAST_SHUTDOWN_SPREAD: '500ms',
        ROOMCAST_CONNECT_LIMIT: '0',
        // With webhooks a node declares all that it can.
        ROOMCAST_WEBHOOK_URL: new URL(WEBHOOK_PATH, api.url).href,
        ROOMCAST_WEBHOOK_SECRET: webhookSecret,
      },
      newSettings: {
        cli: options.cli,
        env: { ROOMCAST_OUTBOX_URL: postgres?.url, ...(hasGrants && GRANT_SETTINGS) },
      },
      brokerLinks,
      clientLink: await owned(startProxy(port)),
      clock: clocks?.[index],
      disk: disks?.[index],
    });
    defer(() => slot.stop());
    await slot.start();
    await waitFor(() => slot.isReady(), `${slot.name} to be ready`, 60_000);
    return slot;
  }

  const slots = await Promise.all(Array.from({ length: NODES }, (_, index) => startSlot(index)));
  return {
    api,
    brokers,
    brokerVersion: await versionOf(brokers[0]!),
    hosts: network?.hosts ?? [],
    postgres,
    cli: options.cli,
    hasReceipts: help.includes('receipt'),
    hasGrants,
    slots,
    balancer: await owned(startProxy(() => random.pick(slots).port)),
  };
}

async function versionOf({ url }: Broker): Promise<string> {
  const link = await connect(url);
  await link.close();
  return link.connection.serverProperties.version;
}
