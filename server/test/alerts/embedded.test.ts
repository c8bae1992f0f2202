import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { tempDir, waitFor } from '@roomcast/testing';
import { ADMIN_TOKEN, startRig } from '../rig.ts';
import { manage } from '../webhooks/helpers.ts';
import { startChat, startMailServer } from './helpers.ts';

const ARCHIVE = new URL('../dead-letters/fixtures/v1/archive.jsonl', import.meta.url);

/** A node on which one dead letter is a warning. `fail` imports one, which troubles no other part of health. */
async function startFailing(options) {
  const rig = await startRig({ deadLetterWarning: 1, ...options });
  const now = new Date().toISOString();
  const letter = { ...JSON.parse(readFileSync(ARCHIVE, 'utf8')), first_failed_at: now, failed_at: now };
  return { ...rig, fail: () => manage(rig, '/dead-letters/import', letter) };
}

const discardAll = (rig) => manage(rig, '/dead-letters/discard', { filter: {}, confirm: true });

function alertHealth(rig) {
  const read = async () => (await manage(rig, '/health')).components.find(({ name }) => name === 'alerts');
  return expect.poll(async () => (await read()).detail, { interval: 100, timeout: 20_000 });
}

it('lists, posts and mails an alert, then its recovery', async () => {
  const [chat, inbox] = await Promise.all([startChat(), startMailServer()]);
  const rig = await startFailing({ ...chat.options, ...inbox.options, alertName: 'Zoë <!channel> & co' });
  await rig.fail();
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
  await rig.fail();
  await alertHealth(rig).toMatch(/WEBHOOK_URL\): it answered 500.*SMTP_URL\).*452 no room/);
  inbox.isFull = false;
  await waitFor(() => inbox.mails.length > 0 && chat.refused >= 3);
  chat.status = 200;
  await alertHealth(rig).toBe('No alert is held up');
  // The failure of a channel is an alert too.
  for (const texts of [chat.texts, inbox.mails.map(({ text }) => text)])
    expect(texts.join('\n').match(/^Roomcast warning: 1 dead letter/gm)).toHaveLength(1);
});

it('repeats nothing after a restart, and still owes the recovery', async () => {
  const chat = await startChat();
  const options = { ...chat.options, dataDir: tempDir() };
  const before = await startFailing(options);
  await before.fail();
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
  await rig.fail();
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
