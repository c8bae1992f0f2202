import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { copyFileSync, writeFileSync } from 'node:fs';
import { get } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import {
  connectPlain,
  connectSocketIo,
  freePort,
  makeCertificates,
  startApi,
  startBroker,
  startNode,
  tempDir,
  waitFor,
} from '@roomcast/testing';

let api;
beforeAll(async () => {
  api = await startApi();
  api.users.set('ann', { allowed_rooms: [{ customer: 1 }] });
});
afterAll(() => api.stop());

async function start(env) {
  const node = await startNode({ ROOMCAST_API_URL: api.url, ...env });
  onTestFinished(() => node.stop());
  return node;
}

function fileWith(text) {
  const path = join(tempDir(), 'secret');
  writeFileSync(path, text);
  return path;
}

const logged = (node, text) =>
  waitFor(() => JSON.stringify(node.logs).includes(text), `the log line ${text}`);

test('a node serves everything over TLS, and SIGHUP swaps its certificate under open connections', async () => {
  const [old, renewed] = [makeCertificates(), makeCertificates()];
  const node = await start({
    ROOMCAST_TLS_CERT: old.certFile,
    ROOMCAST_TLS_KEY: old.keyFile,
    ROOMCAST_HANDSHAKE_TIMEOUT: '3s',
  });
  const silent = once(connect(node.port, '127.0.0.1').resume(), 'close');
  const probe = async (ca) =>
    (await once(get(`${node.url}/readyz`, { ca, agent: false }), 'response'))[0].resume();

  expect(node.url).toMatch(/^https:/);
  await waitFor(async () => (await probe(old.ca)).statusCode === 200);
  expect((await probe(old.ca)).headers).toMatchObject({
    'strict-transport-security': 'max-age=31536000',
    'content-security-policy': expect.stringContaining('upgrade-insecure-requests'),
  });
  const plain = await connectPlain(node.url, { token: 'ann', ca: old.ca });
  const socketIo = await connectSocketIo(node.url, { token: 'ann', ca: old.ca });
  onTestFinished(() => socketIo.close());

  copyFileSync(renewed.certFile, old.certFile);
  process.kill(node.pid, 'SIGHUP');
  await logged(node, 'kept the old certificate: ROOMCAST_TLS_CERT and ROOMCAST_TLS_KEY');
  expect((await probe(old.ca)).statusCode).toBe(200);

  copyFileSync(renewed.keyFile, old.keyFile);
  process.kill(node.pid, 'SIGHUP');
  await logged(node, 'reloaded the certificate');
  expect((await probe(renewed.ca)).statusCode).toBe(200);
  await expect(probe(old.ca)).rejects.toThrow();
  expect(await plain.request('ping')).toBe('pong');
  expect(await socketIo.subscribe({ customer: 1 }, 1)).toMatchObject({ code: 'success' });
  await silent;
});

test('a certificate without its key stops the start, and the error shows no key', async () => {
  const { certFile, key } = makeCertificates();
  const otherKey = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });
  const failure = (tlsKey) =>
    start({ ROOMCAST_TLS_CERT: certFile, ROOMCAST_TLS_KEY: tlsKey }).catch(({ message }) => message);
  const [missing, mismatched, pasted] = await Promise.all([
    failure(''),
    failure(fileWith(otherKey)),
    failure(key),
  ]);
  expect(missing).toContain('set both ROOMCAST_TLS_CERT and ROOMCAST_TLS_KEY');
  expect(mismatched).toContain('a PEM certificate and its unencrypted key');
  expect(pasted).toContain("ROOMCAST_TLS_KEY names a file that can't be read");
  expect(pasted).not.toContain('PRIVATE KEY');
});

test('amqps needs the private CA, and secrets come from files without reaching the log', async () => {
  const { caFile, certFile, keyFile } = makeCertificates();
  const [port, password] = [await freePort(), 'a-broker-password'];
  const broker = await startBroker({
    config: [
      `listeners.ssl.1 = 127.0.0.1:${port}`,
      `ssl_options.certfile = ${certFile}`,
      `ssl_options.keyfile = ${keyFile}`,
      `default_pass = ${password}`,
    ],
  });
  onTestFinished(() => broker.stop());
  const keys = ['the-first-key-in-the-file', 'the-second-key-in-the-file'];
  const env = {
    ROOMCAST_AMQP_URL_FILE: fileWith(`amqps://guest:${password}@127.0.0.1:${port}\n`),
    ROOMCAST_API_KEYS_FILE: fileWith(`${keys.join('\r\n')}\r\n`),
  };
  const [doubting, node] = await Promise.all([start(env), start({ ...env, ROOMCAST_AMQP_CA: caFile })]);

  await node.ready();
  const client = await connectPlain(node.url, { token: 'ann' });
  await client.request({ type: 'subscribe', room: { customer: 1 }, requestId: 1 });
  for (const [data, key] of keys.entries()) {
    const body = JSON.stringify({ rooms: [{ customer: 1 }], data });
    await fetch(`${node.url}/api/v1/triggers`, {
      method: 'POST',
      headers: { authorization: `Bearer ${key}` },
      body,
    });
  }
  await expect.poll(() => client.publishes.map(({ data }) => data), { timeout: 20_000 }).toEqual([0, 1]);

  await logged(doubting, 'for a private CA set ROOMCAST_AMQP_CA');
  expect((await fetch(`${doubting.url}/readyz`)).status).toBe(503);
  const logs = JSON.stringify([node.logs, doubting.logs]);
  for (const secret of [password, ...keys]) expect(logs).not.toContain(secret);
});
