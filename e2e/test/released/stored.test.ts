// The released build writes and stops. The current one starts on what it left.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { requireCli, requireReleasedCli, startProxy, tempDir, waitFor } from '@roomcast/testing';
import { describe, expect, inject, onTestFinished, test } from 'vitest';
import { dataOf, letterLine, ROOM, startRig } from './rig.ts';

const [RELEASED, CURRENT] = [requireReleasedCli(), requireCli()];
const SOON = { timeout: 20_000 };
const PATIENT_WEBHOOKS = {
  ROOMCAST_WEBHOOK_ATTEMPTS: '100',
  ROOMCAST_WEBHOOK_DELAY: '1500ms',
  ROOMCAST_WEBHOOK_MAX_DELAY: '1500ms',
};

async function openRig(amqpUrl?) {
  const rig = await startRig(amqpUrl);
  onTestFinished(rig.stop);
  return rig;
}

/** On a busy machine a starting node raises other alerts too, and may put them in the same message. */
const letterAlerts = (rig) =>
  rig.alerts.flatMap((text) => text.split('\n\n')).filter((alert) => /(\d|The) dead letters/.test(alert));
const idsOf = (letters) => letters.map(({ id }) => id).sort();
/** The webhook of a user's arrival, once an attempt at it has got this status. */
const attemptFor = (rig, user, status) =>
  waitFor(
    () =>
      rig.webhooks.find(
        (each) => each.type !== 'user.offline' && each.data.user_id === user && each.status === status,
      ),
    `a webhook about ${user} that gets ${status}`,
  );

describe.each([
  { where: 'an embedded node’s file', hasBroker: false, keepsFolder: true },
  { where: 'RabbitMQ and a node’s file', hasBroker: true, keepsFolder: true },
  { where: 'RabbitMQ alone', hasBroker: true, keepsFolder: false },
])('from $where', ({ hasBroker, keepsFolder }) => {
  test('come dead letters, webhooks, online users, audit entries, logins and alerts', async () => {
    const rig = await openRig(hasBroker ? inject('amqpUrl') : undefined);
    const folder = tempDir();
    const env = {
      ...PATIENT_WEBHOOKS,
      ROOMCAST_WEBHOOK_EVENTS: 'user.online,user.offline',
      ROOMCAST_DEAD_LETTER_WARNING: '2',
      ROOMCAST_ALERT_DELAY: '200ms',
    };
    const old = await rig.start(RELEASED, {
      ...env,
      ROOMCAST_DATA_DIR: folder,
      ROOMCAST_OFFLINE_DELAY: '1h',
    });

    for (const [id, action] of [['discarded', 'discard'], ['archived', 'archive'], ['listed']]) {
      await old.importLetters(letterLine(id));
      if (action) await old.post(`/dead-letters/${action}`, { ids: [id] });
    }
    rig.answerWebhook = ({ data }) => ({ refused: 400, delayed: 503 })[data.user_id] ?? 204;
    for (const user of ['online', 'refused', 'delayed']) await rig.connectPlain(old, user);
    await attemptFor(rig, 'online', 204);
    const [refused, delayed] = [await attemptFor(rig, 'refused', 400), await attemptFor(rig, 'delayed', 503)];
    await waitFor(() => letterAlerts(rig).length, 'the alert');
    await waitFor(
      async () => (await old.metric('alert_messages_total{outcome="sent"}')) >= rig.alerts.length,
      'the node to know that the alert was sent',
    );
    const letters = await old.letters();
    expect(letters.map(({ source }) => source).sort()).toEqual(['queue', 'webhook']);

    const [login, endedLogin] = [await old.logIn(), await old.logIn()];
    await old.post('/logout', undefined, endedLogin);
    await waitFor(async () => (await old.get('/audit'))[0].action === 'logout', 'the logout to be audited');
    const audit = await old.get('/audit');
    if (hasBroker) {
      const delayQueue = `${rig.prefix}.webhooks.delay.1s`;
      await waitFor(async () => (await rig.channel.checkQueue(delayQueue)).messageCount, 'a delayed webhook');
    }
    await old.kill('SIGTERM');

    rig.answerWebhook = () => 204;
    const node = await rig.start(CURRENT, {
      ...env,
      ROOMCAST_DATA_DIR: keepsFolder ? folder : tempDir(),
      ROOMCAST_OFFLINE_DELAY: '100ms',
    });
    await expect.poll(() => node.get('/audit'), SOON).toMatchObject(audit);
    await expect.poll(() => node.letters(), SOON).toMatchObject(letters);
    expect((await node.request('GET', '/api/v1/session', undefined, endedLogin)).status).toBe(401);
    await node.post('/users/7/refresh', undefined, login);

    expect(await attemptFor(rig, 'delayed', 204)).toMatchObject({
      id: delayed.id,
      body: delayed.body,
    });
    await expect.poll(() => rig.story('online'), SOON).toEqual(['user.online', 'user.offline']);

    await waitFor(
      async () => (await node.get('/alerts')).some(({ kind }) => kind === 'dead-letters'),
      'the alert to be active again',
    );
    await node.post('/dead-letters/retry', { filter: { source: 'webhook' }, confirm: true });
    expect(await attemptFor(rig, 'refused', 204)).toMatchObject({ id: refused.id, body: refused.body });
    if (keepsFolder) {
      // A node that had forgotten the alert would repeat it, or never tell of its end.
      await waitFor(() => letterAlerts(rig).length > 1, 'the notice of recovery');
      expect(letterAlerts(rig)).toEqual([
        expect.not.stringMatching(/recovered/i),
        expect.stringMatching(/recovered/i),
      ]);
    }
  });
});

test('an archive is imported whole, and is added to', async () => {
  const rig = await openRig();
  const env = { ROOMCAST_DATA_DIR: tempDir() };
  const archive = join(env.ROOMCAST_DATA_DIR, 'archive');
  const readArchive = () =>
    readdirSync(archive)
      .map((name) => readFileSync(join(archive, name), 'utf8'))
      .join('');
  const old = await rig.start(RELEASED, env);
  await old.importLetters(letterLine('a') + letterLine('b'));
  const letters = await old.letters();
  await old.post('/dead-letters/archive', { ids: ['a', 'b'] });
  await old.kill('SIGTERM');
  const written = readArchive();

  const node = await rig.start(CURRENT, env);
  expect(await node.importLetters(written)).toMatchObject({ imported: 2, failed: 0 });
  expect(await node.letters()).toMatchObject(letters);
  await node.post('/dead-letters/archive', { ids: ['a'] });
  expect(readArchive().slice(0, written.length)).toBe(written);
  expect(JSON.parse(readArchive().slice(written.length))).toMatchObject({ id: 'a', body: '/woA' });
});

/**
 * Opens two connections on a node whose file has room for one webhook that it can't pass on. The other becomes a
 * dead letter, which must wait in the file too. Gives a check that the next node brings both out.
 */
async function fillSpools(rig, old) {
  const users = ['first', 'second'];
  for (const user of users) await rig.connectPlain(old, user);
  await waitFor(
    async () =>
      (await old.metric('webhooks_waiting')) === 1 && (await old.metric('dead_letters_waiting')) === 1,
    'a webhook and a dead letter to wait on disk',
  );
  return async (node) => {
    await attemptFor(rig, 'first', 204);
    const letter = await waitFor(
      async () => (await node.letters()).find(({ source }) => source === 'webhook'),
      'the dead letter that waited',
    );
    expect(letter).toMatchObject({ origin: 'connection.opened', category: 'overflow' });
    await node.post('/dead-letters/retry', { ids: [letter.id] });
    expect((await attemptFor(rig, 'second', 204)).body).toBe(letter.body);
  };
}

const ONE_WEBHOOK = {
  ...PATIENT_WEBHOOKS,
  ROOMCAST_WEBHOOK_BACKLOG: '1',
  ROOMCAST_WEBHOOK_EVENTS: 'connection.opened',
};

test('what waited in an embedded node’s file for room in the list comes out', async () => {
  const rig = await openRig();
  const folder = { ROOMCAST_DATA_DIR: tempDir() };
  const notAFolder = join(folder.ROOMCAST_DATA_DIR, 'archive');
  const old = await rig.start(RELEASED, { ...folder, ...ONE_WEBHOOK, ROOMCAST_DEAD_LETTER_LIMIT: '1' });
  writeFileSync(notAFolder, '');
  await old.importLetters(letterLine('a') + letterLine('b'));
  rig.answerWebhook = () => 503;
  const expectBoth = await fillSpools(rig, old);
  await old.kill();

  rmSync(notAFolder);
  rig.answerWebhook = () => 204;
  const node = await rig.start(CURRENT, folder);
  await expectBoth(node);
  expect(idsOf(await node.letters())).toEqual(['a', 'b']);
});

test('what waited in a killed node’s file for RabbitMQ comes out', async () => {
  const rig = await openRig(inject('amqpUrl'));
  const url = new URL(inject('amqpUrl'));
  const proxy = await startProxy(Number(url.port));
  onTestFinished(proxy.stop);
  url.port = String(proxy.port);
  const folder = { ROOMCAST_DATA_DIR: tempDir() };
  const old = await rig.start(RELEASED, { ...folder, ...ONE_WEBHOOK, ROOMCAST_AMQP_URL: url.href });
  proxy.refuse();
  proxy.cut();
  const expectBoth = await fillSpools(rig, old);
  await old.kill();

  await expectBoth(await rig.start(CURRENT, folder));
});

test('the log keeps its positions, ids and wildcard modes, and the dead queue its messages', async () => {
  const rig = await openRig(inject('amqpUrl'));
  const old = await rig.start(RELEASED);
  const { io, position } = await rig.listen(old, 'ann');
  const everyCustomer = [{ customer: '*' }];
  await old.send('over HTTP');
  await old.post('/triggers', { rooms: everyCustomer, data: 'literal', wildcards: 'literal' });
  await old.post('/triggers', { rooms: everyCustomer, data: 'expanded' });
  await old.post('/users/7/refresh');
  await rig.publish('legacy', { rooms: everyCustomer, data: 'literal by its entrance' });
  await rig.publish('triggers', Buffer.from('no JSON'));
  await rig.publish('triggers', { rooms: [ROOM], data: 'over AMQP' });
  await expect.poll(() => dataOf(io), SOON).toEqual(['over HTTP', 'expanded', 'over AMQP']);
  const invalid = await waitFor(async () => (await old.letters())[0], 'the invalid trigger to be listed');
  await old.post('/dead-letters/discard', { ids: [invalid.id] });
  await old.kill('SIGTERM');
  await rig.publish('triggers', { rooms: [ROOM], data: 'while no node ran' });
  await rig.publish('triggers', Buffer.from('no JSON either'));
  await rig.publish('dead', Buffer.from('given up'));

  const node = await rig.start(CURRENT);
  const resumed = await rig.connectSocketIo(node, 'ann');
  expect(await resumed.subscribe(ROOM, 1, position)).toMatchObject({ recovered: true });
  await node.send('over HTTP');
  await node.send('last');
  await expect.poll(() => dataOf(resumed), SOON).toEqual([...dataOf(io), 'while no node ran', 'last']);
  expect(resumed.publishes.slice(0, 3)).toMatchObject(io.publishes.map(({ room, data }) => ({ room, data })));
  // The node reads the discarded trigger again, and must know it for the same one.
  await expect
    .poll(async () => (await node.letters()).map(({ body }) => body).sort(), SOON)
    .toEqual(['given up', 'no JSON either']);
});
