import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startNode, tempDir } from '@roomcast/testing';
import { parseSettings } from '../src/gateway/settings/settings.ts';

const apiUrl = 'http://127.0.0.1:9/';

test('the defaults are those of the manual', () => {
  expect(parseSettings({ apiUrl })).toMatchObject({
    host: '127.0.0.1',
    port: 8002,
    prefix: 'roomcast',
    legacyExchange: 'hightemplar',
    legacyWildcards: 'literal',
    history: 600_000,
    historyBytes: 64 * 2 ** 20,
    maxTriggerBytes: 2 ** 20,
    maxWaitingBytes: 4 * 2 ** 20,
    apiKeys: [],
  });
});

test.each([
  [{ apiUrl: undefined }, /ROOMCAST_API_URL is required/],
  [{ apiUrl: 'localhost:8000' }, /ROOMCAST_API_URL must be a URL that starts with http/],
  [{ port: '80a' }, /ROOMCAST_PORT must be a whole number from 0 to 65535 \(it is "80a"\)/],
  [{ history: '600' }, /ROOMCAST_HISTORY must be a time .* with a unit/],
  [{ historyBytes: '64 megs' }, /ROOMCAST_HISTORY_BYTES must be a size/],
  [{ legacyWildcards: 'yes' }, /literal, expand/],
  [{ trustProxy: 'true' }, /ROOMCAST_TRUST_PROXY must be a number of proxies/],
  [{ allowedOrigins: 'app.example.com' }, /ROOMCAST_ALLOWED_ORIGINS must list origins with a scheme/],
  [{ apiHeaders: 'X-Tenant' }, /ROOMCAST_API_HEADERS must list entries/],
  [{ apiCa: 'no-such-file' }, /ROOMCAST_API_CA names a file that can't be read/],
  [{ apiKey: 'x' }, /apiKey is not a setting; did you mean apiKeys\?/],
  [{ port: -1, prefix: 'a b' }, /ROOMCAST_PORT.*\n.*ROOMCAST_PREFIX/],
])('%j is refused with its fix', (options, message) => {
  expect(() => parseSettings({ apiUrl, ...options })).toThrow(message);
});

test.each([
  { apiKeys: 'a-long-enough-key-hush,hush' },
  { adminToken: 'hush' },
  { amqpUrl: 'http://me:hush@host' },
  { apiUrl: 'http://me:hush@host/' },
])('the error for %j does not show the secret', (options) => {
  expect(() => parseSettings({ apiUrl, ...options })).toThrow(/^ROOMCAST_(?!.*hush)/);
});

test.each(['p@s#/%é', encodeURIComponent('p@s#/%é')])('a broker password can be written as %s', (written) => {
  const { amqpUrl } = parseSettings({ apiUrl, amqpUrl: `amqp://me:${written}@one/%2f, amqps://[::1]/app` });
  expect(amqpUrl).toEqual([
    { protocol: 'amqp', hostname: 'one', port: 5672, username: 'me', password: 'p@s#/%é', vhost: '/' },
    { protocol: 'amqps', hostname: '::1', port: 5671, username: 'guest', password: 'guest', vhost: 'app' },
  ]);
});

test('a misspelt variable stops the start', async () => {
  await expect(startNode({ ROOMCAST_API_URL: apiUrl, ROOMCAST_AMPQ_URL: 'amqp://x' })).rejects.toThrow(
    /ROOMCAST_AMPQ_URL is not a setting; did you mean .*ROOMCAST_AMQP_URL/,
  );
});

test('flags win over variables, and variables over the config file', async () => {
  const config = join(tempDir(), 'roomcast.config.mjs');
  writeFileSync(config, `export default { apiUrl: '${apiUrl}', host: '127.0.0.2', adminToken: 'short' };`);
  const variables = {
    ROOMCAST_HOST: '127.0.0.3',
    ROOMCAST_ADMIN_TOKEN: 'long-enough-to-start',
    ROOMCAST_SERVICE_HOST: 'set by Kubernetes',
  };
  const node = await startNode(variables, { args: ['--config', config, '--host', '127.0.0.4'] });
  onTestFinished(() => node.stop());
  expect(node.url).toContain('127.0.0.4');
  await expect(
    startNode({ ROOMCAST_API_URL: apiUrl, ROOMCAST_HOST: '127.0.0.4', ROOMCAST_PORT: String(node.port) }),
  ).rejects.toThrow('another program uses that port');
});
