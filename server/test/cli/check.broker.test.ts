import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, inject, it, onTestFinished } from 'vitest';
import { runCommand, startApi, startProxy, startRedis, tempDir, uniquePrefix } from '@roomcast/testing';
import { checkApi } from '../../src/cli/check/api.ts';
import { checkBroker, checkVersion } from '../../src/cli/check/broker.ts';
import { checkNode } from '../../src/cli/check/node.ts';
import { checkRedis } from '../../src/cli/check/redis.ts';
import { parseSettings } from '../../src/gateway/settings/settings.ts';
import { unsupportedHost } from '../../src/platform/broker/hosted.ts';
import { ADMIN_TOKEN, ANN, openChannel, startRig } from '../rig.ts';

async function owned(starting) {
  const service = await starting;
  onTestFinished(() => service.stop());
  return service;
}

/** For the checks that ask no API. */
const settingsWith = (options) => parseSettings({ apiUrl: 'http://api.invalid/', ...options });
const asText = (findings) =>
  findings.map(({ status, detail, advice }) => `${status}: ${detail} -> ${advice}`).join('\n');

describe('roomcast check', () => {
  it('passes a sound setup, and creates nothing', async () => {
    const [api, redis] = await Promise.all([owned(startApi()), owned(startRedis())]);
    api.users.set('ann', ANN);
    const prefix = uniquePrefix();
    const env = {
      ROOMCAST_API_URL: api.url,
      ROOMCAST_AMQP_URL: inject('amqpUrl'),
      ROOMCAST_REDIS_URL: redis.url,
      ROOMCAST_ADMIN_TOKEN: ADMIN_TOKEN,
      ROOMCAST_LEGACY_EXCHANGE: `${prefix}-legacy`,
    };
    const { code, stdout } = await runCommand(['check', '--json', '--token', 'ann', '--prefix', prefix], {
      env,
    });
    const { ok, findings } = JSON.parse(stdout);
    expect(findings.filter(({ status }) => status !== 'ok')).toEqual([]);
    expect([code, ok]).toEqual([0, true]);
    expect(asText(findings)).toMatch(
      /user 1 with 2 grants[^]*RabbitMQ \d[^]*log does not exist yet[^]*takes writes/,
    );
    const channel = (await openChannel(inject('amqpUrl'))).on('error', () => {});
    await expect(channel.checkExchange(env.ROOMCAST_LEGACY_EXCHANGE)).rejects.toThrow('404');
  });

  it('exits with 1 and advice for each service that is away, and shows no password', async () => {
    const away = await owned(startProxy(Number(new URL(inject('amqpUrl')).port)));
    away.refuse();
    const env = {
      ROOMCAST_API_URL: `http://127.0.0.1:${away.port}/`,
      ROOMCAST_AMQP_URL: `amqp://user:hunter2@127.0.0.1:${away.port}`,
      ROOMCAST_REDIS_URL: `redis://:hunter2@127.0.0.1:${away.port}`,
    };
    const { code, stdout, stderr } = await runCommand(['check'], { env });
    expect(code).toBe(1);
    expect(stdout).toMatch(
      /^failed +api .*\n +-> start the API.*\nfailed +rabbitmq .*\n.*\nfailed +redis .*\n +-> start Redis/m,
    );
    expect(stdout + stderr).not.toContain('hunter2');
  });

  it('exits with 2 and names each wrong setting', async () => {
    const { code, stdout } = await runCommand(['check', '--json'], { env: { ROOMCAST_PORT: 'eighty' } });
    expect(code).toBe(2);
    expect(asText(JSON.parse(stdout).findings)).toMatch(
      /failed: ROOMCAST_PORT must[^]*ROOMCAST_API_URL is required/,
    );
  });
});

it('finds settings that leave the node useless or open', async () => {
  const file = join(tempDir(), 'file');
  writeFileSync(file, '');
  const findings = await checkNode(settingsWith({ dataDir: join(file, 'data'), allowedOrigins: '*' }));
  expect(asText(findings)).toMatch(/failed: .*can't write[^]*no way to send[^]*are closed[^]*any site/);
});

it.each([
  [403, '', {}, /^ok: it denies a visitor/],
  [403, '', { token: 'ann' }, /^failed: .*ROOMCAST_TOKEN_SCHEME/],
  [404, '', {}, /^failed: the API answered 404 -> .*ROOMCAST_BOOTSTRAP_PATH/],
  [400, '', {}, /^failed: .*ALLOWED_HOSTS/],
  [301, '', {}, /^failed: .*redirects to \/there, /],
  [302, '', {}, /^warning: .*302/],
  [500, '', {}, /^failed: .*the API's log/],
  [200, '<html>', {}, /^failed: .*not JSON/],
  [200, '{"allowed_rooms":{"a":1}}', {}, /^failed: .*not a list of objects/],
  [200, '{"allowed_rooms":[{"a":1}]}', {}, /^warning: a visitor without credentials gets 1 grant/],
  [200, '{"allowed_rooms":[{"a":1}]}', { cookie: 'a=b' }, /warning: .*ROOMCAST_USER_ID_PATH/],
])('explains a bootstrap answer of %i %s to %j', async (status, body, user, expected) => {
  const api = await owned(startApi());
  api.handler = (_, response) => !!response.writeHead(status, { location: '/there?next=x' }).end(body);
  expect(asText(await checkApi(parseSettings({ apiUrl: api.url }), user))).toMatch(expected);
});

it('asks the authenticate hook in place of the API', async () => {
  const settings = settingsWith({ hooks: { authenticate: ({ token }) => (token === 'ann' ? ANN : null) } });
  expect(asText(await checkApi(settings, { token: 'ann' }))).toMatch(/^ok: it admits user 1/);
  expect(asText(await checkApi(settings, { token: 'bob' }))).toMatch(/^failed: the authenticate hook denied/);
});

it('knows which versions of RabbitMQ will do', () => {
  const statuses = ['3.9.29', '3.10.0', '3.13.7', '4.1.0', undefined].map(
    (v) => checkVersion(v, 'host').status,
  );
  expect(statuses).toEqual(['failed', 'ok', 'ok', 'ok', 'failed']);
});

it('knows the brokers that will not do, whatever their version', () => {
  expect(checkVersion('4.0.0', 'host', 'LavinMQ')).toMatchObject({
    status: 'failed',
    detail: 'host runs LavinMQ 4.0.0',
  });
  const isRefused = (hostname) => unsupportedHost({ hostname }) !== undefined;
  const hosts = [
    'b-1.mq.eu-west-1.amazonaws.com',
    'b-1.mq.us-east-2.on.aws',
    'ec2-1.eu-west-1.compute.amazonaws.com',
  ];
  expect(hosts.map(isRefused)).toEqual([true, true, false]);
});

it("accepts a running node's topology, and warns of high-templar's exchange", async () => {
  const prefix = uniquePrefix();
  const options = { amqpUrl: inject('amqpUrl'), prefix, legacyExchange: `${prefix}-legacy` };
  await (
    await openChannel(options.amqpUrl)
  ).assertExchange(options.legacyExchange, 'direct', { durable: false });
  await startRig(options);
  const findings = await checkBroker(settingsWith({ ...options, watchQueues: 'unheard' }));
  expect(asText(findings)).toContain(`ok: ${prefix}.log is a stream`);
  expect(asText(findings.filter(({ status }) => status !== 'ok'))).toMatch(
    /^warning: .*legacy is not durable.*\nwarning: the queue unheard does not exist.*$/,
  );
});

it('finds names that are taken by something else, and leaves their messages alone', async () => {
  const [amqpUrl, prefix] = [inject('amqpUrl'), uniquePrefix()];
  const channel = await openChannel(amqpUrl);
  await channel.assertQueue(`${prefix}.log`);
  await channel.assertExchange(`${prefix}.triggers`, 'topic');
  channel.sendToQueue(`${prefix}.log`, Buffer.from('theirs'));
  await channel.waitForConfirms();
  expect(asText(await checkBroker(settingsWith({ amqpUrl, prefix })))).toMatch(
    /failed: .*is a queue, not a stream.*\nwarning: .*triggers exists, but not as/,
  );
  expect((await channel.get(`${prefix}.log`)).fields.redelivered).toBe(false);
});

it('names a wrong login at RabbitMQ and at Redis', async () => {
  const amqpUrl = inject('amqpUrl').replace(':guest@', ':wrong@');
  const redisUrl = (await owned(startRedis())).url.replace('//', '//nobody:wrong@');
  expect(asText(await checkBroker(settingsWith({ amqpUrl })))).toMatch(
    /^failed: .*wrong user name or password/,
  );
  expect(asText(await checkRedis(settingsWith({ redisUrl })))).toMatch(
    /^failed: .*mend the user or password/,
  );
});
