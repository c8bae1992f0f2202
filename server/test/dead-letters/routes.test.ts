import { waitFor } from '@roomcast/testing';
import { parse as parseCsv } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { ADMIN_TOKEN, API_KEY, dataUntil, startRig } from '../rig.ts';
import { idsOf, letter, many } from './helpers.ts';
import { operator } from './operator.ts';

const VIEWER_TOKEN = 'a-viewer-token-for-tests';

async function setUp(letters) {
  const rig = await startRig({ viewerToken: VIEWER_TOKEN });
  const admin = operator(rig.url);
  await admin.import(letters);
  return { rig, admin };
}

test('pages forwards and backwards, newest first, while dead letters come and go', async () => {
  const { admin } = await setUp(many(7, 'a', { failedAt: 5000 }));
  const numbers = ({ data }) => data.map(({ id }) => id.at(-1)).join('');
  const first = await admin.call('?limit=3');
  expect(first.meta).toMatchObject({ has_more: true, previous: null, total: 7 });
  await admin.import([letter('n')]);
  await admin.call('/discard', { ids: ['a-000004'] });
  const second = await admin.call(`?limit=3&starting_after=${first.meta.next}`);
  const last = await admin.call(`?limit=3&starting_after=${second.meta.next}`);
  const back = await admin.call(`?limit=3&ending_before=${second.meta.previous}`);
  expect([first, second, last, back].map(numbers)).toEqual(['654', '321', '0', 'n65']);
  expect(last.meta).toMatchObject({ has_more: false, next: null });
});

test('finds a dead letter by its whole message id', async () => {
  const sentAs = (id, messageId) => letter(id, { body: Buffer.from('{}'), properties: { messageId } });
  const { admin } = await setUp([sentAs('first', 'order-7'), sentAs('second', 'order-70'), letter('third')]);
  for (const query of ['message_id=order-7', 'text=order-7', 'text=first']) {
    const { data, meta } = await admin.call(`?${query}`);
    expect(data).toMatchObject([{ id: 'first', message_id: 'order-7' }]);
    expect(meta.total).toBeUndefined();
  }
  expect((await admin.call('/groups?message_id=order-7')).data).toMatchObject([{ count: 1 }]);
  await admin.call('/discard', { filter: { message_id: 'order-7' }, confirm: true });
  expect(idsOf((await admin.call('')).data).sort()).toEqual(['second', 'third']);
});

test('refuses a request that could do more than was meant, and names the field', async () => {
  const { admin } = await setUp(many(2));
  const cases = [
    ['/discard', {}, 'ids'],
    ['/discard', { filter: {} }, 'confirm'],
    ['/discard', { filter: { sorce: 'queue' }, confirm: true }, 'filter.sorce'],
    ['/discard', { filter: { text: '' }, confirm: true }, 'filter'],
    ['/discard', { ids: ['a-000000'], dryrun: true }, 'dryrun'],
    ['/a-000000/retry', { body: '@', body_encoding: 'base64' }, 'body'],
    ['?older_than=yesterday', undefined, 'older_than'],
    ['?starting_after=junk', undefined, 'starting_after'],
  ];
  for (const [path, body, field] of cases) {
    expect(await admin.call(path, body)).toMatchObject({ status: 400, error: { details: { field } } });
  }
  expect([(await admin.call('/nope')).status, (await admin.call('/nope/retry', {})).status]).toEqual([
    404, 404,
  ]);
  expect((await admin.call('')).meta.total).toBe(2);
});

test('a viewer reads and changes nothing, and an API key does neither', async () => {
  const { rig } = await setUp([letter('x')]);
  const [viewer, api] = [operator(rig.url, VIEWER_TOKEN), operator(rig.url, API_KEY)];
  for (const path of ['', '/groups', '/export', '/x']) {
    expect([(await viewer.send(path)).status, (await api.send(path)).status]).toEqual([200, 403]);
  }
  for (const path of ['/retry', '/discard', '/archive', '/x/retry', '/import']) {
    expect((await viewer.send(path, { ids: ['x'] })).status).toBe(403);
  }
});

test('a corrected trigger keeps its digits, whatever encoding the old body had', async () => {
  const properties = { contentEncoding: 'gzip', contentType: 'application/json; charset=utf-16' };
  const { rig, admin } = await setUp([letter('x', { source: 'trigger', properties })]);
  const client = await rig.plain('ann');
  await client.request({ type: 'subscribe', room: { customer: 1 }, requestId: 1 });
  expect(await admin.call('/x/retry', {})).toMatchObject({
    status: 422,
    error: { message: expect.stringContaining('still invalid') },
  });
  const data = '["é",9007199254740993,1.0]';
  expect((await admin.call('/x/retry', `{"body":{"rooms":[{"customer":1}],"data":${data}}}`)).status).toBe(
    200,
  );
  await waitFor(() => client.publishes[0]);
  expect(client.frames.at(-1)).toContain(data);
  expect((await admin.call('/x')).status).toBe(404);
});

test('a trigger that is retried again after a crash reaches subscribers once', async () => {
  const sent = letter('x', { source: 'trigger', body: Buffer.from('{"rooms":[{"customer":1}],"data":1}') });
  const { rig, admin } = await setUp([sent]);
  const client = await rig.socketIo('ann');
  await client.subscribe({ customer: 1 }, 1);
  await admin.call('/x/retry', {});
  await admin.import([sent]);
  expect((await admin.call('/x/retry', {})).data.done).toBe(1);
  await rig.send({ rooms: [{ customer: 1 }], data: 'end' });
  expect(await dataUntil(client, 'end')).toEqual([1, 'end']);
});

test('a retry is dropped if its sender has sent the trigger again under the same idempotency key', async () => {
  const body = Buffer.from('{"rooms":[{"customer":1}],"data":1}');
  const properties = { headers: { 'Idempotency-Key': 'order-7' } };
  const { rig, admin } = await setUp([letter('x', { source: 'trigger', body, properties })]);
  const client = await rig.socketIo('ann');
  await client.subscribe({ customer: 1 }, 1);
  await rig.send({ rooms: [{ customer: 1 }], data: 1, id: 'order-7' });
  expect((await admin.call('/x/retry', {})).data.done).toBe(1);
  await rig.send({ rooms: [{ customer: 1 }], data: 'end' });
  expect(await dataUntil(client, 'end')).toEqual([1, 'end']);
});

test('a CSV export keeps formulas and markup as text', async () => {
  const bodies = ['=1+1', '+1', '-1', '@SUM(1)', '\t=1', '<img src=x onerror=alert(1)>', 'a,"b"\r\n=2'];
  const { admin } = await setUp(
    bodies.map((body, n) => letter(`l${n}`, { body: Buffer.from(body), origin: '=3' })),
  );
  const response = await admin.send('/export?format=csv');
  expect(response.headers.get('content-disposition')).toContain('attachment');
  const rows = parseCsv(await response.text(), { columns: true, bom: true });
  expect(rows.map(({ body }) => body)).toEqual(bodies.map((body, n) => (n < 5 ? `'${body}` : body)));
  expect(rows[0]).toMatchObject({ origin: "'=3", headers: '{}' });
});

test('an export of a filter can be imported on another gateway', async () => {
  const { admin } = await setUp([letter('x', { category: 'timeout', body: Buffer.of(0xff) }), letter('y')]);
  const other = (await setUp([])).admin;
  await other.call('/import', await (await admin.send('/export?category=timeout')).text());
  expect(idsOf(await other.listed(1))).toEqual(['x']);
  expect(await other.call('/x')).toEqual(await admin.call('/x'));
});

test('a job can be followed, and shows in the audit list, the metrics and the queues', async () => {
  const { rig, admin } = await setUp([...many(600), letter('x', { category: 'timeout' })]);
  const filter = { category: 'http-status' };
  await admin.call('/archive', { filter, dry_run: true });
  const started = await admin.call('/archive', { filter, confirm: true, wait: false });
  expect(started).toMatchObject({ status: 202, data: { state: 'running', matched: 600 } });
  await waitFor(async () => (await admin.call(`/jobs/${started.data.id}`)).data.state === 'done');

  const get = (path) => fetch(rig.url + path, { headers: { authorization: `Bearer ${ADMIN_TOKEN}` } });
  const dataOf = async (path) => (await (await get(`/api/v1${path}`)).json()).data;
  expect(await dataOf('/audit?action=dead-letters.archive')).toMatchObject([
    { details: { filter, matched: 600 } },
  ]);
  expect(await dataOf('/queues')).toContainEqual(expect.objectContaining({ kind: 'dead-letters', depth: 1 }));
  expect((await dataOf('/health')).components).toContainEqual(
    expect.objectContaining({ name: 'dead-letters', status: 'ok' }),
  );
  const metrics = await (await get('/metrics')).text();
  expect(metrics).toMatch(/^roomcast_dead_letters(\{.*\})? 1$/m);
  expect(metrics).toMatch(/^roomcast_dead_letters_archived_total\{cause="operator".*\} 600$/m);
});
