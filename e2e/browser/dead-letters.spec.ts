import { readFileSync } from 'node:fs';
import { FRAMEWORK_HEADERS } from '../../server/test/dead-letters/framework-headers.ts';
import { button, expect, region, rowsOf, test } from './fixtures.ts';
import { WATCHED_QUEUE } from './cluster.ts';

const NOT_A_LIST = '{"rooms":{"customer":7},"data":{"id":9007199254740993}}';

test('a browser client receives a dead letter that was fixed and retried', async ({
  page,
  context,
  open,
  cluster,
  deadLetters,
  expectedErrors,
}) => {
  // The client's page is a bare one, with no icon.
  expectedErrors.push(/status of 404 .*favicon/);
  cluster.api.users.set('secret-of-ann', { user: { id: 'ann' }, allowed_rooms: [{ customer: 7 }] });
  const client = await context.newPage();
  await client.goto(`${cluster.nodes[1].url}/healthz`);
  await client.evaluate(() => {
    const socket = new WebSocket(`ws://${location.host}/ws/?token=secret-of-ann`);
    socket.onopen = () => socket.send('{"type":"subscribe","room":{"customer":7},"requestId":1}');
    socket.onmessage = ({ data }) => document.body.append(data);
  });
  await expect(client.locator('body')).toContainText('{"code":"success"}');

  await deadLetters([NOT_A_LIST], { headers: { 'x-sender': 'billing' } });
  await open('dead-letters');
  await page.getByRole('link', { name: 'wrap it in a list' }).click();
  await expect(page.getByRole('group', { name: 'Body' })).toContainText('"id": 9007199254740993');
  await expect(region(page, 'Headers')).toContainText('x-senderbilling');

  await button(page, 'Edit and retry').click();
  const editor = page.getByRole('textbox', { name: 'Corrected body' });
  await expect(button(page, 'Retry with this body')).toBeDisabled();
  await editor.fill('{"rooms":[7],"data":1}');
  await expect(region(page, 'Corrected body')).toContainText('"rooms[0]" must be an object');
  await editor.fill(NOT_A_LIST.replace('{"customer":7}', '[$&]'));
  await expect(page.getByText('This is a valid trigger.')).toBeVisible();
  await button(page, 'Retry with this body').click();

  await expect(client.locator('body')).toContainText('"data":{"id":9007199254740993}');
  await expect(page.getByText('No dead letters')).toBeVisible();
});

test('dead letters are grouped, filtered and exported', async ({ page, open, deadLetters }) => {
  await deadLetters([NOT_A_LIST, NOT_A_LIST, '=1+1', Buffer.from('"caf\xe9"', 'latin1')]);
  const rows = rowsOf(page, 'Dead letters');
  async function exported(format: string): Promise<string> {
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('link', { name: `Export ${format}` }).click(),
    ]);
    return readFileSync(await download.path(), 'utf8');
  }
  await open('dead-letters');
  await expect(region(page, 'Causes').getByRole('button')).toHaveCount(3);
  expect(await exported('CSV')).toContain("'=1+1");

  const cause = region(page, 'Causes').getByRole('button', { name: 'Invalid trigger 2' });
  await cause.click();
  await expect(rows).toHaveCount(2);
  const lines = (await exported('JSON Lines')).trim().split('\n');
  expect(lines.map((line) => JSON.parse(line).body)).toEqual([NOT_A_LIST, NOT_A_LIST]);
  await cause.click();

  await page.getByLabel('Older than').selectOption('1h');
  await button(page, 'Clear filters').click();
  await page.getByLabel('Search bodies').fill('1+1');
  await expect(rows).toHaveText([/=1\+1/]);
  await page.getByLabel('Search bodies').fill('');
  await rows.filter({ hasText: '6 B, not UTF-8' }).click();
  await expect(page.getByRole('group', { name: 'Body' })).toContainText('22 63 61 66 e9 22');
});

test('bulk actions show their count first, touch nothing else, and report what they did', async ({
  page,
  open,
  deadLetters,
}) => {
  await deadLetters([...Array(60).fill('spam'), 'one', 'two', NOT_A_LIST]);
  await open('dead-letters?text=spam');
  await button(page, 'Discard all').click();
  await button(page.getByRole('dialog', { name: 'Discard 60 dead letters?' }), 'Cancel').click();
  await page.reload();
  await expect(region(page, 'Causes').getByRole('button', { name: 'Invalid JSON 60' })).toBeVisible();
  await button(page, 'Discard all').click();
  await button(page, 'Discard 60').click();
  await expect(page.getByText('Discarded 60 of 60 dead letters.')).toBeVisible();

  await button(page, 'Clear filters').click();
  const rows = rowsOf(page, 'Dead letters');
  await expect(rows).toHaveCount(3);
  await page.getByLabel('Select this page').check();
  await rows.filter({ hasText: NOT_A_LIST }).getByRole('checkbox').uncheck();
  await button(page, 'Archive').click();
  await button(page, 'Archive 2').click();
  await expect(page.getByText('Archived 2 of 2 dead letters.')).toBeVisible();
  await expect(rows).toHaveText([/wrap it in a list/]);
});

test('a bulk retry returns messages to the queue that rejected them', async ({
  page,
  open,
  cluster,
  deadLetters,
}) => {
  await deadLetters([]);
  for (const body of ['first', 'second'])
    cluster.channel.sendToQueue(WATCHED_QUEUE, Buffer.from(body), { expiration: 0 });
  await open('dead-letters?source=queue');
  await expect(rowsOf(page, 'Dead letters')).toHaveCount(2);
  await button(page, 'Retry all').click();
  await button(page, 'Retry 2').click();
  await expect(page.getByText('Retried 2 of 2 dead letters.')).toBeVisible();
  expect(await cluster.channel.purgeQueue(WATCHED_QUEUE)).toEqual({ messageCount: 2 });
});

test("all that failed on one of a consumer's errors are retried at once", async ({
  page,
  open,
  cluster,
  deadLetters,
}) => {
  await deadLetters([]);
  for (const message of ['Timed out after 30 s', 'Timed out after 31 s', 'The <b>lock</b> was not free']) {
    const headers = {
      ...FRAMEWORK_HEADERS.MassTransit(WATCHED_QUEUE, message),
      'x-roomcast-routing-key': 'invoice.due',
    };
    cluster.channel.publish('roomcast.dead', '', Buffer.from('{}'), { headers });
  }
  await open('dead-letters');
  await region(page, 'Causes').getByRole('button', { name: 'TimeoutException 3' }).click();
  const errors = region(page, 'Errors').getByRole('listitem');
  await expect(errors).toHaveText([/^2Timed out after # s/, /^1The <b>lock<\/b> was not free/]);
  await button(page, 'Timed out after # s').click();
  await expect(page.getByRole('group', { name: 'Stack trace' })).toContainText('Billing.cs:line 42');
  await expect(rowsOf(page, 'Dead letters')).toHaveCount(2);

  await button(errors.first(), 'Retry these').click();
  await page.getByLabel('Restore the original routing key').check();
  await expect(page.getByText('No other queue will get them.')).toBeVisible();
  await button(page, 'Retry 2').click();
  await expect(page.getByText('Retried 2 of 2 dead letters.')).toBeVisible();
  expect(await cluster.channel.get(WATCHED_QUEUE, { noAck: true })).toMatchObject({
    fields: { routingKey: 'invoice.due' },
  });
  expect(await cluster.channel.purgeQueue(WATCHED_QUEUE)).toEqual({ messageCount: 1 });
});
