import { expect, it } from 'vitest';
import { tempDir, waitFor } from '@roomcast/testing';
import { ADMIN_TOKEN, startRig } from '../rig.ts';
import { manage, startReceiver } from '../webhooks/helpers.ts';
import { startChat, startMailServer } from './helpers.ts';

/** A node on which each connection leaves a dead letter, and one is a warning. */
async function startFailing(options) {
  const receiver = await startReceiver();
  receiver.answer = () => [400];
  const failing = { ...receiver.options, webhookEvents: 'connection.opened', deadLetterWarning: 1 };
  return startRig({ ...failing, ...options }, receiver.api);
}

const discardAll = (rig) => manage(rig, '/dead-letters/discard', { filter: {}, confirm: true });

function alertHealth(rig) {
  const read = async () => (await manage(rig, '/health')).components.find(({ name }) => name === 'alerts');
  return expect.poll(async () => (await read()).detail, { interval: 100, timeout: 20_000 });
}

it('lists, posts and mails an alert, then its recovery', async () => {
  const [chat, inbox] = await Promise.all([startChat(), startMailServer()]);
  const rig = await startFailing({ ...chat.options, ...inbox.options, alertName: 'Zoë <!channel> & co' });
  await rig.plain('ann');
  await waitFor(() => chat.texts.length === 1 && inbox.mails.length === 1);
  expect(chat.texts[0]).toMatch(
    /^Zoë &lt;!channel&gt; &amp; co warning: 1 dead letter has waited for \d+ s\n/,
  );
  expect(inbox.mails[0]).toMatchObject({
    from: 'roomcast@example.com',
    to: ['ops@example.com', 'dev@example.com'],
    subject: expect.stringContaining('Zoë <!channel> & co warning: 1 dead letter'),
    text: expect.stringContaining('roomcast dead-letters list'),
  });
  expect(await manage(rig, '/alerts')).toMatchObject([{ kind: 'dead-letters', level: 'warning', value: 1 }]);
  expect((await manage(rig, '/queues')).find(({ kind }) => kind === 'dead-letters').status).toBe('warning');
  const metrics = await fetch(`${rig.url}/metrics`, { headers: { authorization: `Bearer ${ADMIN_TOKEN}` } });
  expect(await metrics.text()).toContain('roomcast_alerts_active{level="warning"} 1');

  await discardAll(rig);
  await waitFor(() => chat.texts.length === 2 && inbox.mails.length === 2);
  for (const text of [chat.texts[1], inbox.mails[1].subject]) expect(text).toContain('recovered: The dead');
  expect(await manage(rig, '/alerts')).toEqual([]);
});

it('tries each channel again by itself, and starts the throttle only on success', async () => {
  const [chat, inbox] = await Promise.all([startChat(), startMailServer()]);
  [chat.status, inbox.isFull] = [500, true];
  const rig = await startFailing({ ...chat.options, ...inbox.options });
  await rig.plain('ann');
  await alertHealth(rig).toMatch(/WEBHOOK_URL\): it answered 500.*SMTP_URL\).*452 no room/);
  inbox.isFull = false;
  await waitFor(() => inbox.mails.length === 1 && chat.refused >= 3);
  chat.status = 200;
  await alertHealth(rig).toBe('No alert is held up');
  expect([chat.texts.length, inbox.mails.length]).toEqual([1, 1]);
});

it('repeats nothing after a restart, and still owes the recovery', async () => {
  const chat = await startChat();
  const options = { ...chat.options, dataDir: tempDir() };
  const before = await startFailing(options);
  await before.plain('ann');
  await chat.until(1);
  await before.node.close();
  const after = await startFailing(options);
  await expect.poll(() => manage(after, '/alerts'), { interval: 100, timeout: 20_000 }).toHaveLength(1);
  await discardAll(after);
  await chat.until(2);
  expect(chat.headlines()).toEqual([
    expect.stringContaining('warning'),
    expect.stringContaining('recovered'),
  ]);
});

async function mailThrough(scheme, serverOptions, hasCa) {
  const inbox = await startMailServer(serverOptions);
  const smtpUrl = `${scheme}://ops:${encodeURIComponent('p@ss/é')}@127.0.0.1:${inbox.port}`;
  const rig = await startFailing({ ...inbox.options, smtpUrl, smtpCa: hasCa ? inbox.caFile : undefined });
  await rig.plain('ann');
  return { inbox, rig };
}

it.each(['smtp', 'smtps'])('logs in over TLS with %s://', async (scheme) => {
  const { inbox } = await mailThrough(scheme, { secure: scheme === 'smtps' }, true);
  expect(await waitFor(() => inbox.mails[0])).toMatchObject({ secure: true, user: 'ops' });
});

it.each([
  ['an unknown certificate', 'smtps', { secure: true }, false, /certificate/],
  ['no STARTTLS', 'smtp', { disabledCommands: ['STARTTLS'] }, true, /STARTTLS/],
])('keeps its password from a server with %s', async (_, scheme, serverOptions, hasCa, cause) => {
  const { inbox, rig } = await mailThrough(scheme, serverOptions, hasCa);
  await alertHealth(rig).toMatch(cause);
  expect(inbox.logins).toBe(0);
});
