import {
  startApi,
  startBroker,
  startNode,
  tempDir,
  waitFor,
  type Api,
  type GatewayNode,
} from '@roomcast/testing';
import { connect, type ConfirmChannel, type Options } from 'amqplib';

export const TOKENS = { admin: 'admin-token-for-tests', viewer: 'viewer-token-for-tests' };
export const WATCHED_QUEUE = 'billing.invoices';

export interface Cluster {
  /** The browser talks to the first, so whatever it shows of the second has crossed the broker. */
  nodes: [GatewayNode, GatewayNode];
  api: Api;
  channel: ConfirmChannel;
  /** Calls the management API as the admin, and resolves to the parsed answer. */
  call(path: string, body?: object, node?: number): Promise<{ data: never; meta: { total: number } }>;
  /** Sends bodies to the trigger exchange. */
  publish(bodies: (string | Buffer)[], options?: Options.Publish): Promise<void>;
  stop(): Promise<void>;
}

/** Two built nodes on a private RabbitMQ. */
export async function startCluster(settings: NodeJS.ProcessEnv = {}): Promise<Cluster> {
  const [broker, api] = await Promise.all([startBroker(), startApi()]);
  const connection = await connect(broker.url);
  const channel = await connection.createConfirmChannel();
  await channel.assertQueue(WATCHED_QUEUE, { deadLetterExchange: 'roomcast.dead' });

  async function start(): Promise<GatewayNode> {
    const node = await startNode({
      ROOMCAST_API_URL: api.url,
      ROOMCAST_AMQP_URL: broker.url,
      ROOMCAST_DATA_DIR: tempDir(),
      ROOMCAST_ADMIN_TOKEN: TOKENS.admin,
      ROOMCAST_VIEWER_TOKEN: TOKENS.viewer,
      ROOMCAST_WATCH_QUEUES: WATCHED_QUEUE,
      ...settings,
    });
    await node.ready();
    return node;
  }
  const nodes: Cluster['nodes'] = [await start(), await start()];

  async function call(path: string, body?: object, node = 0): ReturnType<Cluster['call']> {
    const response = await fetch(`${nodes[node]!.url}/api/v1${path}`, {
      method: body ? 'POST' : 'GET',
      headers: { authorization: `Bearer ${TOKENS.admin}`, 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`);
    return response.json();
  }
  await waitFor(async () => ((await call('/nodes')).data as unknown[]).length === 2, 'the nodes to meet');

  return {
    nodes,
    api,
    channel,
    call,
    async publish(bodies, options) {
      for (const body of bodies) channel.publish('roomcast.triggers', '', Buffer.from(body), options);
      await channel.waitForConfirms();
    },
    async stop() {
      await connection.close();
      await Promise.all(nodes.map((node) => node.stop()));
      await Promise.all([api.stop(), broker.stop()]);
    },
  };
}
