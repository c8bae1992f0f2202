import { expect, inject, onTestFinished, test } from 'vitest';
import { startApi, startNode, tempDir, uniquePrefix, waitFor } from '@roomcast/testing';

test('workers refuse JSONP and guard their answers, whichever of them has the session', async () => {
  const api = await startApi();
  onTestFinished(() => api.stop());
  const prefix = uniquePrefix();
  const env = {
    ROOMCAST_API_URL: api.url,
    ROOMCAST_AMQP_URL: inject('amqpUrl'),
    ROOMCAST_PREFIX: prefix,
    ROOMCAST_LEGACY_EXCHANGE: `${prefix}.legacy`,
    ROOMCAST_SHUTDOWN_SPREAD: '0s',
    TMPDIR: tempDir(),
  };
  const node = await startNode(env, { args: ['--workers', '2'] });
  onTestFinished(async () => void (await node.kill('SIGTERM')));
  await waitFor(
    () => node.logs.some(({ msg }) => msg === 'all workers are listening'),
    'both workers',
    60_000,
  );
  const polling = `${node.url}/socket.io/?EIO=4&transport=polling`;

  // A session's id starts with its worker's slot, so on any connection one of these is passed on.
  for (const session of ['', '&sid=1-unknown', '&sid=2-unknown']) {
    expect(await (await fetch(`${polling}${session}&%6a`)).text()).toContain('JSONP is not served');
    const byTag = await fetch(polling + session, {
      headers: { 'sec-fetch-site': 'cross-site' },
      mode: 'no-cors',
    });
    expect(byTag.status).toBe(403);
    expect(byTag.headers.get('cross-origin-resource-policy')).toBe('same-origin');
  }
});
