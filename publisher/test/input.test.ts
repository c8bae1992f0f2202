import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { encodeTrigger } from '../src/encode.ts';
import { createPublisher } from '../src/index.ts';

const circular = {};
circular.self = circular;

it.each([
  [{ rooms: [{ target: 'chat', customer: undefined }], data: 1 }, '"rooms" holds undefined at "customer"'],
  [{ rooms: [{ customer: NaN }], data: 1 }, '"rooms" holds NaN at "customer"'],
  [{ room: { customer: 1 }, data: 1 }, 'rename "room" to "rooms"'],
  [{ rooms: [], data: circular }, 'circular'],
  [{ rooms: [], data: 1, id: 7 }, '"id" must be a string'],
  [{ rooms: [], data: 1, expiresAt: new Date('never') }, 'Invalid time'],
])('refuses a trigger that would not arrive as meant (%#)', (trigger, cause) => {
  expect(() => encodeTrigger(trigger)).toThrow(cause);
});

it('gives an id to a trigger whose id is null, and writes a bigint as a number', () => {
  const { id, text } = encodeTrigger({ id: null, rooms: [{ id: -(2n ** 63n) }], data: 1n });
  expect(JSON.parse(text).id).toBe(id);
  expect(text).toContain('"rooms":[{"id":-9223372036854775808}],"data":1,');
});

it.each([
  [{ url: 'node.invalid:8002' }, 'url must be'],
  [{ url: undefined }, 'url must be'],
  [{ url: 'amqp://a b' }, 'url must look like amqp://'],
  [{ url: 'http://node.invalid' }, 'apiKey must be'],
  [{ url: 'http://node.invalid', apiKey: 'key\n' }, 'without a line break'],
  [{ url: 'amqp://broker.invalid', timeout: '5s' }, 'timeout must be'],
  [{ url: 'amqp://broker.invalid', retryFor: -1 }, 'retryFor must be'],
])('names the wrong option of %j before it connects', (options, cause) => {
  expect(() => createPublisher(options)).toThrow(cause);
});

it('pulls in no part of the gateway', async () => {
  const { metafile } = await build({
    entryPoints: [fileURLToPath(new URL('../src/index.ts', import.meta.url))],
    bundle: true,
    platform: 'node',
    format: 'esm',
    write: false,
    metafile: true,
  });
  const inputs = Object.keys(metafile.inputs);
  const packages = new Set(inputs.flatMap((path) => /.*node_modules\/([^/]+)/.exec(path)?.[1] ?? []));
  expect([...packages].sort()).toEqual(['amqplib', 'jose', 'standardwebhooks']);
  expect(inputs.filter((path) => /server\/src\/(connections|http|settings|routing)\//.test(path))).toEqual(
    [],
  );
});
