import { createServer } from 'node:https';
import { expect, test } from '@playwright/test';
import {
  freePort,
  listen,
  makeCertificates,
  snippet,
  startApi,
  startBroker,
  startNginx,
  startNode,
} from '@roomcast/testing';

const KEY = 'an-api-key-for-tests';

test.use({ ignoreHTTPSErrors: true, trace: 'off' });

test("the manual's page resumes through nginx across a node's restart", async ({ page }) => {
  const stops: (() => unknown)[] = [];
  async function owned<Part extends { stop(): unknown }>(starting: Promise<Part>): Promise<Part> {
    const part = await starting;
    stops.push(() => part.stop());
    return part;
  }
  try {
    const certificates = makeCertificates();
    // Another origin of the same site, as app.example.com is to live.example.com.
    const site = createServer({ cert: certificates.cert, key: certificates.key }, (_, response) =>
      response.setHeader('content-type', 'text/html').end('<ol></ol>'),
    );
    const origin = `https://127.0.0.1:${await listen(site)}`;
    stops.push(() => site.close().closeAllConnections());
    const [api, broker, port] = await Promise.all([owned(startApi()), owned(startBroker()), freePort()]);
    api.users.set('ann', { user: { id: 1 }, allowed_rooms: [{ customer: 1 }] });
    async function start(ownPort: number): ReturnType<typeof startNode> {
      const node = await owned(
        startNode({
          ROOMCAST_PORT: String(ownPort),
          ROOMCAST_API_URL: api.url,
          ROOMCAST_API_KEYS: KEY,
          ROOMCAST_AMQP_URL: broker.url,
          ROOMCAST_ALLOWED_ORIGINS: origin,
          ROOMCAST_TRUST_PROXY: '1',
        }),
      );
      await node.ready();
      return node;
    }
    // nginx does not know the second node, which takes triggers while the first is away.
    const [node, sender] = await Promise.all([start(port), start(0)]);
    const nginx = await owned(startNginx({ nodes: [`127.0.0.1:${port}`], certificates }));
    async function send(data: string): Promise<void> {
      const body = JSON.stringify({ rooms: [{ customer: 1 }], data });
      const headers = { authorization: `Bearer ${KEY}` };
      expect((await fetch(`${sender.url}/api/v1/triggers`, { method: 'POST', headers, body })).status).toBe(
        202,
      );
    }

    await page.context().addCookies([{ name: 'sessionid', value: 'ann', url: nginx.url }]);
    await page.goto(origin);
    const helpers = `
      const show = (text) => document.querySelector('ol').append(Object.assign(document.createElement('li'), { textContent: text }));
      const loadOrders = () => show('load');
      const showLogin = () => show('login');`;
    const example = snippet('docs/server-sent-events.md', 'new EventSource').replace(
      'https://live.example.com',
      nginx.url,
    );
    await page.addScriptTag({ content: helpers + example });
    const shown = page.getByRole('listitem');
    await expect(shown).toHaveText(['load']);
    await send('before');
    await expect(shown).toHaveText(['load', 'before']);

    // The node's own answers have this header, and nginx's has not.
    const putOff = page.waitForResponse((response) => response.headers()['x-frame-options'] === undefined);
    await node.kill();
    await send('while away');
    expect((await putOff).status()).toBe(200);
    await start(port);
    await send('after');
    await expect(shown).toHaveText(['load', 'before', 'while away', 'after'], { timeout: 30_000 });

    api.users.delete('ann');
    await fetch(`${sender.url}/api/v1/users/1/refresh`, {
      method: 'POST',
      headers: { authorization: `Bearer ${KEY}` },
    });
    await send('secret');
    await expect(shown).toHaveText(['load', 'before', 'while away', 'after', 'login'], { timeout: 30_000 });
  } finally {
    for (const stop of stops.reverse()) await stop();
  }
});
