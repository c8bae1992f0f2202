import { hostname } from 'node:os';
import { startProxy } from '@roomcast/testing';
import { WATCHED_QUEUE } from './cluster.ts';
import { expect, region, rowsOf, test } from './fixtures.ts';

test('the overview shows health and both nodes, and follows the cluster live', async ({
  page,
  open,
  users,
  cluster,
}) => {
  await open('');
  await expect(region(page, 'Health')).toContainText('Everything is healthy');
  await expect(rowsOf(page, 'Nodes')).toHaveText([/Ready.*MiB/, /Ready.*MiB/]);
  await expect(rowsOf(page, 'Nodes').getByRole('link')).toHaveText([hostname(), hostname()]);

  await users.socketIo('ann', [{ customer: 1 }]);
  await users.plain('bob', [{ customer: 1 }]);
  await cluster.publish(['{"rooms":[{"customer":1}],"data":1}']);
  await expect(region(page, 'Connections')).toContainText('2 open');
  await expect(region(page, 'Deliveries')).not.toContainText(/peak 0(?!\.)/);

  // With the live link held back, only the gateway's history can fill the chart.
  await page.routeWebSocket(/socket\.io/, () => {});
  await page.reload();
  await expect(region(page, 'Deliveries')).toContainText('peak');
  await expect(region(page, 'Deliveries')).not.toContainText(/peak 0(?!\.)/);
});

test('dead letters raise an alert and colour their queue', async ({ page, open, deadLetters, cluster }) => {
  for (let sent = 0; sent < 3; sent++) cluster.channel.sendToQueue(WATCHED_QUEUE, Buffer.from('{}'));
  await deadLetters(Array(20).fill('not json'));
  await open('');
  await expect(page.getByRole('list', { name: 'Active alerts' })).toContainText(/Warning.*20/);
  await expect(region(page, 'Health')).toContainText('Needs attention');
  const first = page.getByRole('list', { name: 'Components' }).getByRole('listitem').first();
  await expect(first).toContainText(new RegExp(`on ${hostname()}.*invalid trigger.*Next: Mend the sender`));

  await page.getByRole('link', { name: 'Queues' }).click();
  await expect(rowsOf(page, 'The log')).toHaveCount(2);
  await expect(rowsOf(page, 'Queues').filter({ hasText: 'Warning' }).getByRole('cell').nth(3)).toHaveText(
    '20',
  );
  await expect(rowsOf(page, 'Queues').filter({ hasText: WATCHED_QUEUE }).getByRole('cell').nth(3)).toHaveText(
    '3',
  );
  await cluster.channel.purgeQueue(WATCHED_QUEUE);
});

test('a lost link is shown, never as health, and heals by itself', async ({
  page,
  open,
  cluster,
  users,
  expectedErrors,
}) => {
  expectedErrors.push(/net::ERR_|WebSocket connection/);
  const proxy = await startProxy(cluster.nodes[0].port);
  await open('');
  await page.goto(`http://127.0.0.1:${proxy.port}/admin/`);
  await expect(page.getByText('Live', { exact: true })).toBeVisible();
  await expect(region(page, 'Health')).toBeVisible();

  proxy.refuse();
  proxy.cut();
  await expect(page.getByText('Disconnected from the gateway')).toBeVisible();
  await expect(region(page, 'Health')).toContainText('Health unknown');
  await page.getByRole('link', { name: 'Rooms' }).click();
  await expect(page.getByText('The gateway cannot be reached.')).toBeVisible();
  await page.goBack();

  proxy.refuse(false);
  await expect(page.getByText('Disconnected from the gateway')).toBeHidden();
  await users.plain('bob', []);
  await expect(region(page, 'Connections')).toContainText('1 open');
  await page.close();
  await proxy.stop();
});

test('leaving a page ends its updates', async ({ page, open }) => {
  const sent: string[] = [];
  page.on('websocket', (socket) => socket.on('framesent', ({ payload }) => sent.push(String(payload))));
  const lastWatch = () => sent.findLast((frame) => frame.includes('"watch"'));
  await open('');
  await expect.poll(lastWatch).toContain('{"overview":true}');
  await page.getByRole('link', { name: 'Audit' }).click();
  await expect.poll(lastWatch).toContain('["watch",{}]');
});
