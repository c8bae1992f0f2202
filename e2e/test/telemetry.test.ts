import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { startApi, tempDir, waitFor } from '@roomcast/testing';
import { expect, inject, test } from 'vitest';
import { openChannel } from '../../server/test/rig.ts';
import { deploy, KEY, owned, ROOM, SOON, subscribe, triggerBody } from './faults/rig.ts';

const valuesOf = (attributes) =>
  Object.fromEntries(attributes.map(({ key, value }) => [key, Object.values(value)[0]]));

/** Takes OTLP over HTTP. `spans` are those that came as JSON. */
async function startCollector() {
  const server = await owned(startApi());
  const collector = { server, status: 200, bodies: [], spans: [] };
  server.handler = async (request, response) => {
    const body = await buffer(request).catch(() => undefined);
    if (!body) return true;
    collector.bodies.push(body);
    if (request.headers['content-type'] === 'application/json') {
      for (const { resource, scopeSpans } of JSON.parse(body.toString()).resourceSpans) {
        for (const span of scopeSpans.flatMap(({ spans }) => spans))
          collector.spans.push({ ...span, ...valuesOf(resource.attributes), ...valuesOf(span.attributes) });
      }
    }
    response.writeHead(collector.status).end();
    return true;
  };
  return collector;
}

function newTrace(flags = '01') {
  const [traceId, spanId] = [16, 8].map((bytes) => randomBytes(bytes).toString('hex'));
  return { traceId, spanId, traceparent: `00-${traceId}-${spanId}-${flags}` };
}

async function send(node, { traceparent }, body, path = '/api/v1/triggers') {
  const headers = { authorization: `Bearer ${KEY}`, traceparent };
  expect((await fetch(node.url + path, { method: 'POST', headers, body: JSON.stringify(body) })).ok).toBe(
    true,
  );
}

test('a traceparent is continued through the append and the delivery on each node', async () => {
  const collector = await startCollector();
  const { start, prefix } = await deploy();
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: collector.server.url,
    OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
    OTEL_EXPORTER_OTLP_HEADERS: 'x-tenant=shop',
  };
  const [a, b] = await Promise.all([start(env), start({ ...env, OTEL_SERVICE_NAME: 'second' })]);
  await subscribe(b);
  /** The append comes first, and then the first node's deliveries. */
  async function spansOf({ traceId }, count) {
    const found = () => collector.spans.filter((span) => span.traceId === traceId);
    await waitFor(() => found().length >= count, `${count} spans`);
    const order = (span) => `${span.name} ${span['service.name']} ${span['messaging.message.id']}`;
    return found().sort((one, other) => order(one).localeCompare(order(other)));
  }

  // A key's first request goes through Express, and its later ones take the fast route.
  const [first, unsampled, fast, list, overAmqp, invalid] = ['01', '00', '01', '01', '01', '01'].map(
    newTrace,
  );
  const trigger = (id) => ({ id, rooms: [ROOM], data: 'private words' });
  await send(a, first, trigger('first'));
  await send(a, unsampled, trigger('unsampled'));
  await send(a, { traceparent: 'nonsense' }, trigger('malformed'));
  await send(a, fast, trigger('fast'));
  await send(a, list, [trigger('first'), trigger('listed')]);
  const channel = await openChannel(inject('amqpUrl'));
  const publish = ({ traceparent }, body) =>
    channel.publish(`${prefix}.triggers`, '', body, { headers: { traceparent } });
  publish(overAmqp, triggerBody('private words'));
  publish(invalid, Buffer.from('private words'));

  for (const [id, trace] of Object.entries({ first, fast })) {
    const spans = await spansOf(trace, 3);
    const delivery = {
      name: 'deliver',
      parentSpanId: spans[0].spanId,
      'messaging.message.id': id,
      'roomcast.outcome': 'accepted',
    };
    expect(spans).toMatchObject([
      { name: 'append', parentSpanId: trace.spanId, 'messaging.message.id': id, 'roomcast.entrance': 'http' },
      { ...delivery, 'service.name': 'roomcast', 'roomcast.subscriptions': 0 },
      { ...delivery, 'service.name': 'second', 'roomcast.subscriptions': 1 },
    ]);
    for (const { startTimeUnixNano, endTimeUnixNano } of spans) {
      expect(BigInt(endTimeUnixNano)).toBeGreaterThan(BigInt(startTimeUnixNano));
      expect(Math.abs(Number(startTimeUnixNano) / 1e6 - Date.now())).toBeLessThan(3_600_000);
    }
  }
  const [append, ...deliveries] = await spansOf(list, 5);
  expect(append['messaging.batch.message_count']).toBe(2);
  expect(deliveries.map((span) => span['roomcast.outcome'])).toEqual([
    'duplicate',
    'accepted',
    'duplicate',
    'accepted',
  ]);
  const fromAmqp = { name: 'deliver', parentSpanId: overAmqp.spanId, 'roomcast.entrance': 'amqp' };
  expect(await spansOf(overAmqp, 2)).toMatchObject([fromAmqp, fromAmqp]);
  const failed = { 'roomcast.outcome': 'invalid', 'error.type': 'invalid-json', status: { code: 2 } };
  expect(await spansOf(invalid, 2)).toMatchObject([failed, failed]);

  // Each node sends its spans in order, and those of the last trigger have come.
  expect(collector.spans).toHaveLength(15);
  expect(Buffer.concat(collector.bodies).includes('private words')).toBe(false);
  expect(collector.server.requests[0]).toMatchObject({ url: '/v1/traces', headers: { 'x-tenant': 'shop' } });
});

/** A node that lists, when it exits, the CommonJS files that it has loaded. OpenTelemetry's are such files. */
async function startListing(env) {
  const [probe, list] = ['probe.cjs', 'list'].map((name) => `${tempDir()}/${name}`);
  const code = `require('fs').writeFileSync(${JSON.stringify(list)}, Object.keys(require.cache).join())`;
  writeFileSync(probe, `process.on('exit', () => ${code})`);
  const node = await (await deploy('')).start(env, { nodeArgs: ['--require', probe] });
  return { ...node, stopAndList: () => node.kill('SIGTERM').then(() => readFileSync(list, 'utf8')) };
}

test('protobuf is the default, a collector that refuses shows in health, and a shutdown sends the rest', async () => {
  const collector = await startCollector();
  collector.status = 401;
  const node = await startListing({ OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: `${collector.server.url}spans` });
  await send(node, newTrace(), { rooms: [ROOM], data: 1 });
  await expect.poll(node.problems, SOON).toMatch(/telemetry is warning: .*Unauthorized/);

  collector.status = 200;
  const last = newTrace();
  await send(node, last, { rooms: [ROOM], data: 2 }, '/trigger/');
  expect(await node.stopAndList()).toContain('@opentelemetry/sdk-trace');
  await waitFor(
    () => Buffer.concat(collector.bodies).includes(Buffer.from(last.traceId, 'hex')),
    'the last span',
  );
  expect(collector.server.requests[0]).toMatchObject({
    url: '/spans',
    headers: { 'content-type': 'application/x-protobuf' },
  });
});

test('without an endpoint neither the SDK nor an exporter is loaded', async () => {
  const node = await startListing({});
  await send(node, newTrace(), { rooms: [ROOM], data: 1 });
  // prom-client loads the small API package for its own use.
  expect((await node.stopAndList()).match(/@opentelemetry\/(?!api\/)[\w-]+/g)).toBeNull();
});

test('a protocol that it does not speak stops no node, and is named', async () => {
  const { server } = await startCollector();
  const node = await (
    await deploy('')
  ).start({ OTEL_EXPORTER_OTLP_ENDPOINT: server.url, OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc' });
  expect(JSON.stringify(node.logs)).toContain('must be http/protobuf or http/json, not grpc');
});
