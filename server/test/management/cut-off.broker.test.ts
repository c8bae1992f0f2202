import { expect, test } from 'vitest';
import { waitFor } from '@roomcast/testing';
import { behindProxy, onBroker } from '../webhooks/helpers.ts';
import { startOperated } from './operator.ts';

const sessionStatus = async (node, { headers }) => (await node.call('GET /session', { headers })).status;

test('a node that is cut off takes no cookie that may be logged out, but takes a new login', async () => {
  const shared = onBroker();
  const { options, proxy } = await behindProxy(shared);
  const connected = await startOperated(shared);
  const [cutOff, alsoCutOff] = [await startOperated(options), await startOperated(options)];
  // A node makes an ordinary login only once it has caught up with the audit stream.
  const login = () =>
    waitFor(async () => {
      const made = await connected.login();
      return !made.cookie.includes('.cut-') && made;
    });
  const [ended, kept, endedThere] = [await login(), await login(), await login()];
  await waitFor(async () => (await sessionStatus(cutOff, ended)) === 200);

  proxy.refuse();
  proxy.cut();
  await waitFor(() => [cutOff, alsoCutOff].every(({ parts }) => parts.unreadiness() !== undefined));
  await connected.call('POST /logout', { headers: ended.headers });
  await cutOff.call('POST /logout', { headers: endedThere.headers });
  const refusal = await waitFor(
    async () => (await cutOff.call('GET /session', { headers: ended.headers })).error,
  );
  expect(refusal).toMatchObject({ code: 'unauthorized', message: expect.stringContaining('log in again') });

  const fresh = await cutOff.login();
  for (const node of [cutOff, alsoCutOff, connected]) expect(await sessionStatus(node, fresh)).toBe(200);

  proxy.refuse(false);
  await waitFor(async () => (await sessionStatus(cutOff, kept)) === 200);
  expect(await sessionStatus(cutOff, ended)).toBe(401);
  await waitFor(async () => (await sessionStatus(connected, endedThere)) === 401);

  const started = await startOperated(shared);
  expect(await sessionStatus(started, ended)).toBe(401);
  await waitFor(async () => (await sessionStatus(started, kept)) === 200);
}, 90_000);
