// What a running node shows to clients, operators, the API and RabbitMQ.
import { startBroker, waitFor } from '@roomcast/testing';
import { startRig } from '../rig.ts';
import { readOpenApi, readOtherRoutes } from './http.ts';
import { note, type Facts } from './list.ts';
import { fieldsOf, noteEndings, readPlain, readSocketIo, SOCKET_SETTINGS } from './sockets.ts';

const VIEWER_TOKEN = 'a-viewer-token-for-tests';

async function readWebhooks(rig, node): Promise<Facts> {
  const facts: Facts = {};
  await (await rig.connectPlain(node, 'wes')).close();
  await waitFor(() => new Set(rig.story('wes')).size >= 4, 'the four webhooks of a visit');
  for (const { type, body, headers } of rig.webhooks.filter(({ data }) => data.user_id === 'wes')) {
    const { data, ...envelope } = JSON.parse(body);
    note(facts, type, ...fieldsOf(envelope), ...fieldsOf(data).map((field) => `data.${field}`));
    note(facts, 'headers', ...Object.keys(headers).filter((name) => name.startsWith('webhook-')));
  }
  return facts;
}

async function readMetrics(node): Promise<Facts> {
  const facts: Facts = {};
  const text = await waitFor(async () => {
    const scraped = await node.scrape();
    return scraped.includes('roomcast_queue_depth{') && scraped;
  }, 'the metric roomcast_queue_depth');
  for (const [, name, type] of text.matchAll(/^# TYPE (roomcast_\w+) (\w+)$/gm)) note(facts, name, type);
  for (const [, name, labels] of text.matchAll(/^(roomcast_\w+)\{(.*)\} /gm)) {
    note(
      facts,
      name,
      ...labels
        .replace(/version="[^"]*"/, 'version')
        .replaceAll('"', '')
        .split(','),
    );
  }
  for (const name of [
    'process_resident_memory_bytes',
    'process_cpu_seconds_total',
    'nodejs_heap_size_used_bytes',
  ]) {
    if (text.includes(`\n${name} `)) note(facts, name);
  }
  return facts;
}

/** Leaves out each node's own queue, which ends with the node. */
async function readBroker(broker): Promise<Facts> {
  const facts: Facts = {};
  const list = async (...args) => JSON.parse(await broker.ctl(...args, '--quiet', '--formatter', 'json'));
  const [exchanges, queues, bindings] = await Promise.all([
    list('list_exchanges', 'name', 'type', 'durable'),
    list('list_queues', 'name', 'type', 'durable', 'exclusive'),
    list('list_bindings', 'source_name', 'destination_name', 'routing_key'),
  ]);
  for (const { name, type, durable } of exchanges) {
    if (name && !name.startsWith('amq.'))
      note(facts, `exchange ${name}`, type, durable ? 'durable' : 'transient');
  }
  for (const { name, type, durable, exclusive } of queues) {
    if (durable && exclusive !== true) note(facts, `queue ${name}`, type);
  }
  for (const { source_name: source, destination_name: queue, routing_key: key } of bindings) {
    if (source && facts[`queue ${queue}`]) note(facts, `queue ${queue}`, `bound to ${source} by '${key}'`);
  }
  return facts;
}

/** On a broker of its own, where the node can use the default names and everything in it is the node's. */
export async function readNode(cli: string): Promise<Record<string, Facts>> {
  const broker = await startBroker();
  const rig = await startRig(broker.url);
  try {
    const node = await rig.start(cli, {
      ...SOCKET_SETTINGS,
      ROOMCAST_PREFIX: undefined,
      ROOMCAST_LEGACY_EXCHANGE: undefined,
      ROOMCAST_VIEWER_TOKEN: VIEWER_TOKEN,
      ROOMCAST_SOCKETIO_ADMIN: 'on',
      ROOMCAST_OFFLINE_DELAY: '100ms',
    });
    const parts = {
      openapi: await readOpenApi(node),
      routes: await readOtherRoutes(node, VIEWER_TOKEN),
      'socket.io': await readSocketIo(rig, node),
      ws: await readPlain(rig, node),
      webhooks: await readWebhooks(rig, node),
      rabbitmq: await readBroker(broker),
      metrics: await readMetrics(node),
    };
    await noteEndings(rig, node, parts['socket.io'], parts.ws);
    return parts;
  } finally {
    await rig.stop();
    await broker.stop();
  }
}
