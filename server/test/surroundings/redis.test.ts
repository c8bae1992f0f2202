import { execFile } from 'node:child_process';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { createSecureContext, createServer } from 'node:tls';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import {
  freePort,
  listen,
  makeCertificates,
  PROGRAMS,
  requireProgram,
  startApi,
  startRedis,
  tempDir,
  waitFor,
} from '@roomcast/testing';
import { startForTest } from '../../../testing/src/for-test.ts';
import { check, owned, serve, SOON } from './rig.ts';

const PASSWORD = 'hunter2';

/** Two nodes on which a user may have one connection, and an address may make three. */
async function startNodes(settings) {
  const api = await owned(startApi());

  const env = {
    ROOMCAST_API_URL: api.url,
    ROOMCAST_MAX_USER_CONNECTIONS: '1',
    ROOMCAST_CONNECT_LIMIT: '3',
    ROOMCAST_TRUST_PROXY: '1',
    ...settings,
  };
  const nodes = await Promise.all([serve(env), serve(env)]);
  let addresses = 0;
  const from = () => ({ 'x-forwarded-for': `192.0.2.${++addresses}` });

  /** Each attempt has a new user and address, since a busy machine may make a node limit by itself for a moment. */
  async function attempt() {
    const [address, user] = [from(), `user-${addresses}`];
    api.users.set(user, { user_id: user });
    const answers = [];
    for (const node of [...nodes, ...nodes])
      answers.push(await node.rooms({ ...address, cookie: `sessionid=${user}` }));
    return [...answers, ...(await Promise.all(nodes.map((node) => node.health('redis'))))];
  }
  const shared = 'ok: All nodes share their limits';
  return {
    env,
    expectSharing: () =>
      expect.poll(attempt, { ...SOON, interval: 300 }).toEqual([[], 503, 503, 429, shared, shared]),
  };
}

test('Redis behind TLS that needs SNI', async () => {
  const [redis, certificates] = [await owned(startRedis()), makeCertificates()];
  // As a hosted service's front, it has no certificate for a client that names no host.
  const context = createSecureContext({ cert: certificates.cert, key: certificates.key });
  const front = createServer({ SNICallback: (_, done) => done(null, context) }, (socket) =>
    pipeline(socket, connect(redis.port, '127.0.0.1'), socket, () => {}),
  );
  const port = await listen(front);
  onTestFinished(() => void front.close());
  const { env, expectSharing } = await startNodes({
    ROOMCAST_REDIS_URL: `rediss://localhost:${port}`,
    NODE_EXTRA_CA_CERTS: certificates.caFile,
  });
  await expectSharing();
  expect(await check('redis', { ...env, NODE_EXTRA_CA_CERTS: undefined })).toMatch(
    /^failed: .*ROOMCAST_REDIS_CA/,
  );
});

test.each([
  ['a cluster of one member', 'cluster'],
  ['a cluster that hides its members', 'hidden'],
])('%s', async (_, command) => {
  const [port, bus] = [await freePort(), await freePort()];
  const renaming = command === 'cluster' ? '' : ` --rename-command cluster ${command}`;
  const args = `--bind 127.0.0.1 --port ${port} --cluster-port ${bus} --cluster-enabled yes${renaming}`;
  const server = startForTest(requireProgram(PROGRAMS.redis), args.split(' '), { cwd: tempDir() });
  await server.until(() => server.output().includes('Ready to accept'), 'Redis to start');
  await promisify(execFile)(
    requireProgram(PROGRAMS.redisCli),
    `-p ${port} ${command} addslotsrange 0 16383`.split(' '),
  );
  const { expectSharing } = await startNodes({ ROOMCAST_REDIS_URL: `redis://127.0.0.1:${port}/0` });
  await expectSharing();
});

/** Three primaries with TLS and a password. The last holds every slot but two, and has a replica. */
async function startCluster({ caFile, certFile, keyFile }) {
  const members = await Promise.all(
    [0, 1, 2, 3].map(async () => {
      const [port, bus] = [await freePort(), await freePort()];
      const args =
        `--bind 127.0.0.1 --port 0 --tls-port ${port} --cluster-port ${bus} --cluster-enabled yes --tls-cluster yes ` +
        `--tls-replication yes --tls-auth-clients no --tls-cert-file ${certFile} --tls-key-file ${keyFile} ` +
        `--tls-ca-cert-file ${caFile} --requirepass ${PASSWORD} --masterauth ${PASSWORD} --repl-diskless-sync-delay 0`;
      const server = startForTest(requireProgram(PROGRAMS.redis), args.split(' '), { cwd: tempDir() });
      await server.until(() => server.output().includes('Ready to accept'), 'Redis to start');
      const login = `--tls --cacert ${caFile} -p ${port} --no-auth-warning -a ${PASSWORD}`;
      const run = async (command) =>
        (
          await promisify(execFile)(requireProgram(PROGRAMS.redisCli), `${login} ${command}`.split(' '))
        ).stdout.trim();
      return { port, bus, run, kill: () => server.kill(), id: await run('cluster myid') };
    }),
  );
  const [first, , holder, replica] = members;
  for (const [index, slots] of ['0 0', '1 1', '2 16383'].entries()) {
    await members[index].run(`cluster set-config-epoch ${index + 1}`);
    await members[index].run(`cluster addslotsrange ${slots}`);
  }
  for (const [index, member] of members.entries()) {
    for (const { port, bus } of members.slice(index + 1))
      await member.run(`cluster meet 127.0.0.1 ${port} ${bus}`);
  }
  await waitFor(async () => (await replica.run(`cluster replicate ${holder.id}`)) === 'OK', 'a replica');
  for (const { run } of members) {
    await waitFor(async () => (await run('cluster info')).includes('cluster_state:ok'), 'the cluster');
  }
  return { first, holder, replica };
}

test('Redis Cluster, through any member and after a failover', async () => {
  const certificates = makeCertificates();
  const { first, holder, replica } = await startCluster(certificates);
  const urlOf = ({ port }) => `rediss://:${PASSWORD}@localhost:${port}`;
  const { env, expectSharing } = await startNodes({
    ROOMCAST_REDIS_URL: urlOf(first),
    ROOMCAST_REDIS_CA: certificates.caFile,
  });
  await expectSharing();
  expect((await holder.run('keys *')).split('\n').filter((key) => !key.startsWith('roomcast:'))).toEqual([]);
  await expect
    .poll(() => check('redis', { ...env, ROOMCAST_REDIS_URL: urlOf(replica) }), SOON)
    .toMatch(/^ok: .*a cluster/);

  await holder.kill();
  expect(await replica.run('cluster failover takeover')).toBe('OK');
  await expectSharing();
});
