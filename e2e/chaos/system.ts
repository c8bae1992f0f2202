import {
  type Api,
  type Broker,
  freePort,
  type GatewayNode,
  startApi,
  startBrokerCluster,
  startNode,
  startProxy,
  type TcpProxy,
} from '@roomcast/testing';
import type { Random } from './random.ts';

export const API_KEY = 'fault-run-key-0123456789';
export const STREAM = 'roomcast.log';
export const EXCHANGE = 'roomcast.triggers';
const NODES = 3;

/** A node's place in the system, which outlasts its process. */
export interface Slot {
  name: string;
  port: number;
  node: GatewayNode;
  /** One to each broker. */
  brokerLinks: TcpProxy[];
  /** For the clients that stay with this node. */
  clientLink: TcpProxy;
  start(): Promise<void>;
}

export interface System {
  api: Api;
  brokers: Broker[];
  slots: Slot[];
  /** Sends each new connection to any node, up or not. */
  balancer: TcpProxy;
}

/** Registers something to be stopped when the run ends. */
export type Defer = (stop: () => unknown) => void;

/** Starts an API, the brokers and three nodes, with a link that can be broken wherever two of them meet. */
export async function startSystem(brokerCount: number, random: Random, defer: Defer): Promise<System> {
  async function owned<T extends { stop(): unknown }>(starting: Promise<T>): Promise<T> {
    const part = await starting;
    defer(() => part.stop());
    return part;
  }
  const api = await owned(startApi());
  const { brokers } = await owned(startBrokerCluster(brokerCount));

  async function startSlot(index: number): Promise<Slot> {
    const port = await freePort();
    const brokerLinks = await Promise.all(brokers.map((broker) => owned(startProxy(broker.port))));
    const urls = brokerLinks.map((link) => `amqp://guest:guest@127.0.0.1:${link.port}`);
    const launch = (): Promise<GatewayNode> =>
      owned(
        startNode({
          ROOMCAST_PORT: String(port),
          ROOMCAST_API_URL: api.url,
          ROOMCAST_API_KEYS: API_KEY,
          ROOMCAST_AMQP_URL: urls.map((_, offset) => urls[(index + offset) % urls.length]).join(','),
          // Shorter than a long run, so that history is dropped along the way, and longer than any outage.
          ROOMCAST_HISTORY: '3m',
          ROOMCAST_SHUTDOWN_SPREAD: '500ms',
          ROOMCAST_CONNECT_LIMIT: '0',
        }),
      );
    const slot: Slot = {
      name: `node ${index + 1}`,
      port,
      node: await launch(),
      brokerLinks,
      clientLink: await owned(startProxy(port)),
      start: async () => void (slot.node = await launch()),
    };
    return slot;
  }

  const slots = await Promise.all(Array.from({ length: NODES }, (_, index) => startSlot(index)));
  await Promise.all(slots.map(({ node }) => node.ready(60_000)));
  return { api, brokers, slots, balancer: await owned(startProxy(() => random.pick(slots).port)) };
}
