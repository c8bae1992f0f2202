// The servers that run on Node and read their triggers from RabbitMQ.
import { fileURLToPath } from 'node:url';
import { awaitStart, freePort, startNode, startProcess, uniquePrefix } from '@roomcast/testing';
import { connect } from 'amqplib';
import { stockSocketIo, type Dialect } from '../load/dialects.ts';
import { attachInspector, INSPECT_FLAG } from './inspector.ts';
import type { Server, Surroundings } from './server.ts';

const RELAY = fileURLToPath(new URL('stock-relay.mjs', import.meta.url));

interface Started {
  pid: number;
  port: number;
  output: string;
  kill(): Promise<unknown>;
}

async function asServer(
  started: Started,
  dialect: Dialect,
  amqpUrl: string,
  exchange: string,
): Promise<Server> {
  const inspector = await attachInspector(started.output);
  const connection = await connect(amqpUrl, { noDelay: true });
  const channel = await connection.createChannel();
  return {
    pid: started.pid,
    port: started.port,
    dialect,
    inspector,
    publish({ room, data, id }) {
      const body = `{"rooms":[${JSON.stringify(room)}],"data":${data}${id ? `,"id":"${id}"` : ''}}`;
      channel.publish(exchange, '', Buffer.from(body));
    },
    async stop() {
      inspector.close();
      await Promise.all([connection.close(), started.kill()]);
    },
  };
}

/** The built `roomcast serve`. Only addresses and names are set; all else is the default, or in `more`. */
export async function startRoomcast(
  { amqpUrl, apiUrl }: Surroundings,
  dialect: Dialect,
  more: Record<string, string> = {},
  cli?: string,
): Promise<Server> {
  const prefix = more.ROOMCAST_PREFIX ?? uniquePrefix();
  const node = await startNode(
    {
      ROOMCAST_API_URL: apiUrl,
      ROOMCAST_AMQP_URL: amqpUrl,
      ROOMCAST_PREFIX: prefix,
      ROOMCAST_LEGACY_EXCHANGE: `${prefix}.legacy`,
      ...more,
    },
    { nodeArgs: [INSPECT_FLAG], cli },
  );
  await node.ready();
  const output = node.logs.map((log) => log.msg).join('\n');
  return asServer({ ...node, output }, dialect, amqpUrl, `${prefix}.triggers`);
}

export async function startStock({ amqpUrl, apiUrl }: Surroundings, tuned: boolean): Promise<Server> {
  const [port, exchange] = [await freePort(), uniquePrefix()];
  const settings = JSON.stringify({ port, apiUrl, amqpUrl, exchange, tuned });
  const relay = startProcess(process.execPath, [INSPECT_FLAG, RELAY], { env: { SETTINGS: settings } });
  await awaitStart(relay, () => relay.output().includes('relay is up'), 'the stock relay');
  return asServer({ ...relay, port, output: relay.output() }, stockSocketIo, amqpUrl, exchange);
}
