// The servers that run on Node.
import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { get as getOverTls } from 'node:https';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { awaitStart, freePort, startNode, startProcess, uniquePrefix, waitFor } from '@roomcast/testing';
import { connectPostgres, createOutbox, startPostgres } from '@roomcast/testing/postgres';
import { connect } from 'amqplib';
import { createPublisher } from '../../../publisher/src/index.ts';
import { overPolling, stockSocketIo, type Dialect } from '../load/dialects.ts';
import { inLanes, overHttp, SHAPES, triggerJson, type Entrance, type Sender } from '../load/senders.ts';
import { childrenOf } from '../machine.ts';
import { attachInspector, INSPECT_FLAG } from './inspector.ts';
import type { Server, Surroundings } from './server.ts';

const RELAY = fileURLToPath(new URL('stock-relay.mjs', import.meta.url));
const API_KEY = 'the-api-key-of-the-benchmark';
const VIEWER_TOKEN = 'the-viewer-token-of-the-benchmark';
const JWT_SECRET = 'the-secret-of-the-tokens-of-the-benchmark';
const READY_WITHIN_MS = 300_000;

async function overAmqp(amqpUrl: string, exchange: string): Promise<Sender> {
  const connection = await connect(amqpUrl, { noDelay: true });
  const channel = await connection.createChannel();
  return {
    publish: (trigger) => void channel.publish(exchange, '', Buffer.from(triggerJson(trigger))),
    close: () => connection.close(),
  };
}

function throughPublisher(port: number): Sender {
  const publisher = createPublisher({ url: `http://127.0.0.1:${port}`, apiKey: API_KEY, retryFor: 0 });
  return {
    ...inLanes(SHAPES.publisher, ([trigger]) => {
      const { room, data, id } = trigger!;
      return publisher.publish({ rooms: [room], data: JSON.parse(data), id });
    }),
    close: () => publisher.close(),
  };
}

function overApi(port: number, entrance: 'http' | 'lists'): Sender {
  return overHttp(SHAPES[entrance], port, `Authorization: Bearer ${API_KEY}\r\n`, (triggers) => [
    '/api/v1/triggers',
    entrance === 'http' ? triggerJson(triggers[0]!) : `[${triggers.map(triggerJson).join()}]`,
  ]);
}

async function throughOutbox(url: string): Promise<Sender> {
  const clients = await Promise.all(Array.from({ length: SHAPES.lists.lanes }, () => connectPostgres(url)));
  const insert = 'INSERT INTO roomcast_outbox (body) SELECT json_array_elements($1)';
  return {
    ...inLanes(SHAPES.lists, (triggers, lane) =>
      clients[lane]!.query(insert, [`[${triggers.map(triggerJson).join()}]`]),
    ),
    close: () => Promise.all(clients.map((client) => client.end())),
  };
}

async function ask(url: string, ca?: string): Promise<{ status?: number; body: string }> {
  const request = (ca ? getOverTls : get)(url, { ca, headers: { authorization: `Bearer ${VIEWER_TOKEN}` } });
  const [response] = (await once(request, 'response')) as [IncomingMessage];
  return { status: response.statusCode, body: await text(response) };
}

/** The built `roomcast serve`. Only addresses, names and keys are set; all else is the default, or in `more`. */
export async function startRoomcast(
  around: Surroundings,
  dialect: Dialect,
  more: Record<string, string> = {},
  cli?: string,
): Promise<Server> {
  const { amqpUrl, certificates, entrance = 'amqp', workers = 1, onProcess } = around;
  const prefix = more.ROOMCAST_PREFIX ?? around.prefix ?? uniquePrefix();
  const postgres = entrance === 'outbox' ? await startPostgres({ syncs: true }) : undefined;
  if (postgres) await createOutbox(postgres, { cli });
  const jwtSecret = around.signed ? JWT_SECRET : undefined;
  const startedAt = performance.now();
  const node = await startNode(
    {
      ROOMCAST_API_URL: around.apiUrl,
      ROOMCAST_AMQP_URL: around.embedded ? undefined : amqpUrl,
      ROOMCAST_PREFIX: prefix,
      ROOMCAST_LEGACY_EXCHANGE: `${prefix}.legacy`,
      ROOMCAST_API_KEYS: API_KEY,
      ROOMCAST_VIEWER_TOKEN: VIEWER_TOKEN,
      ROOMCAST_TLS_CERT: certificates?.certFile,
      ROOMCAST_TLS_KEY: certificates?.keyFile,
      ROOMCAST_WORKERS: String(workers),
      ROOMCAST_OUTBOX_URL: postgres?.url,
      ROOMCAST_JWT_SECRET: jwtSecret,
      ...more,
    },
    { nodeArgs: workers === 1 ? [INSPECT_FLAG] : [], cli },
  );
  const { pid, port, url } = node;
  const output = (): string => node.logs.map((log) => log.msg).join('\n');
  if (workers > 1) await waitFor(() => output().includes('all workers are listening'), 'the workers');
  const workerPids = workers > 1 ? childrenOf(pid) : [];
  for (const each of [pid, ...workerPids]) onProcess?.(each);
  const isReady = async (): Promise<boolean> => (await ask(`${url}/readyz`, certificates?.ca)).status === 200;
  await waitFor(isReady, 'the node to be ready', READY_WITHIN_MS);
  const secondsToReady = (performance.now() - startedAt) / 1000;

  const inspector = workers === 1 ? await attachInspector(output()) : undefined;
  const senders: Sender[] = [];
  async function open(way: Entrance): Promise<Sender> {
    if (way === 'amqp') senders.push(await overAmqp(amqpUrl, `${prefix}.triggers`));
    else if (way === 'outbox') senders.push(await throughOutbox(postgres!.url));
    else senders.push(way === 'publisher' ? throughPublisher(port) : overApi(port, way));
    return senders.at(-1)!;
  }
  return {
    pid,
    workerPids,
    port,
    ca: certificates?.ca,
    dialect: around.polling ? overPolling(dialect) : dialect,
    inspector,
    sender: await open(entrance),
    openSender: open,
    secondsToReady,
    jwtSecret,
    async metric(name) {
      const { body } = await ask(`${url}/metrics`, certificates?.ca);
      const value = new RegExp(`^${name}(?:{.*})? (\\S+)$`, 'm').exec(body)?.[1];
      if (value === undefined) throw new Error(`/metrics has no ${name}`);
      return Number(value);
    },
    async stop() {
      inspector?.close();
      await Promise.all([...senders.map((sender) => sender.close()), node.kill()]);
      await postgres?.stop();
    },
  };
}

export async function startStock(around: Surroundings, tuned: boolean): Promise<Server> {
  const { amqpUrl, apiUrl, certificates } = around;
  const [port, exchange] = [await freePort(), uniquePrefix()];
  const tls = certificates && { cert: certificates.cert, key: certificates.key };
  const settings = JSON.stringify({ port, apiUrl, amqpUrl, exchange, tuned, tls });
  const relay = startProcess(process.execPath, [INSPECT_FLAG, RELAY], { env: { SETTINGS: settings } });
  await awaitStart(relay, () => relay.output().includes('relay is up'), 'the stock relay');
  around.onProcess?.(relay.pid);
  const inspector = await attachInspector(relay.output());
  const sender = await overAmqp(amqpUrl, exchange);
  return {
    pid: relay.pid,
    port,
    ca: certificates?.ca,
    dialect: around.polling ? overPolling(stockSocketIo) : stockSocketIo,
    inspector,
    sender,
    async stop() {
      inspector.close();
      await Promise.all([sender.close(), relay.kill()]);
    },
  };
}
