import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  makeCertificates,
  runCommand,
  snippet,
  startProxy,
  tempDir,
  uniquePrefix,
  waitFor,
} from '@roomcast/testing';
import {
  connectPostgres,
  POSTGRES_PASSWORD,
  startPgBouncer,
  startPostgres,
} from '@roomcast/testing/postgres';
import { afterAll, beforeAll, expect, inject, onTestFinished, test } from 'vitest';
import { checkOutbox } from '../../server/src/cli/check/outbox.ts';
import { parseSettings } from '../../server/src/gateway/settings/settings.ts';
import { SOURCES } from '../../server/src/log/entry-source.ts';
import { schemaSql } from '../../server/src/outbox/schema.ts';
import { startChat } from '../../server/test/alerts/helpers.ts';
import { operator } from '../../server/test/dead-letters/operator.ts';
import { brokerOptions, startOperated } from '../../server/test/management/operator.ts';
import { ANN, dataUntil, metric } from '../../server/test/rig.ts';
import { launch, listenOn, owned, ROOM, urlOf } from './fault-rig.ts';

let postgres, tls;
let tables = 0;

beforeAll(async () => {
  tls = makeCertificates();
  postgres = await startPostgres({ tls });
});
afterAll(() => postgres?.stop());

const trigger = (data) => JSON.stringify({ rooms: [ROOM], data });

async function newOutbox(name = `outbox_${++tables}`) {
  await postgres.query(schemaSql(name));
  const insert = (bodies, on = postgres) =>
    on.query(`INSERT INTO ${name} (body) SELECT unnest($1::text[])`, [bodies]);
  return {
    name,
    options: { outboxUrl: postgres.url, outboxTable: name, outboxLease: 600 },
    insert,
    send: (...data) => insert(data.map(trigger)),
    emptied: () => expect.poll(() => postgres.query(`SELECT id FROM ${name} LIMIT 1`)).toEqual([]),
    /** Rows stay in the table, as when PostgreSQL goes away between the log's confirm and the DELETE. */
    async refuseDeletes() {
      await postgres.query(`
        CREATE FUNCTION ${name}_refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'no deletes'; END $$;
        CREATE TRIGGER refuse BEFORE DELETE ON ${name} EXECUTE FUNCTION ${name}_refuse()`);
      return () => postgres.query(`DROP FUNCTION ${name}_refuse CASCADE`);
    },
  };
}

async function begin() {
  const client = await connectPostgres(postgres.url);
  onTestFinished(() => client.end());
  await client.query('BEGIN');
  return client;
}

async function subscribed(rig, token = 'ann') {
  const client = await rig.socketIo(token, { reconnection: false });
  await client.subscribe(ROOM, 1);
  return client;
}

const healthOf = async (rig) =>
  (await rig.get('/health')).data.components.find(({ name }) => name === 'outbox');

test('NOTIFY alone brings what is committed, in order, also late, after a TRUNCATE and over TLS', async () => {
  await postgres.query('CREATE SCHEMA "order"');
  const name = 'order.events';
  await postgres.query(schemaSql(name));
  const insert = (data, on = postgres) =>
    on.query('INSERT INTO "order".events (body) VALUES ($1)', [trigger(data)]);
  const outboxUrl = `${postgres.url}?sslmode=require&sslrootcert=${tls.caFile}`;
  // Gaining the lease also makes a node look, so it must last.
  const rig = await startOperated({ outboxUrl, outboxTable: name, outboxPoll: '1h', outboxLease: '1h' });
  const ann = await subscribed(rig);

  const [late, undone] = [await begin(), await begin()];
  await insert('late 1', late);
  await insert('never', undone);
  await insert('early');
  await dataUntil(ann, 'early');
  await insert('late 2', late);
  await undone.query('ROLLBACK');
  await late.query('COMMIT');
  await dataUntil(ann, 'late 2');

  await postgres.query('TRUNCATE "order".events RESTART IDENTITY');
  await insert('truncated');
  await dataUntil(ann, 'truncated');
  await postgres.query(`DROP TABLE "order".events; ${schemaSql(name)} ${schemaSql(name)}`);
  await insert('recreated');
  expect(await dataUntil(ann, 'recreated')).toEqual(['early', 'late 1', 'late 2', 'truncated', 'recreated']);
});

test("the manual's SQL works, numbers keep every digit, and a transaction of several batches keeps its order", async () => {
  const outbox = await newOutbox('roomcast_outbox');
  const rig = await startOperated(outbox.options);
  const ann = await rig.plain('ann');
  const frames = [];
  ann.ws.on('message', (frame) => frames.push(String(frame)));
  await ann.request({ type: 'subscribe', room: ROOM, requestId: 1 });
  await postgres.query('CREATE TABLE orders (id bigint, state text)');
  await postgres.query(snippet('docs/outbox.md', 'UPDATE orders'));
  await postgres.query(snippet('docs/outbox.md', 'json_build_object'));
  await outbox.insert(['{"rooms":[{"customer":1}],"data":[9007199254740993,1.10,1e400,"é😀"]}']);
  const numbers = Array.from({ length: 4500 }, (_, index) => index);
  await outbox.send(...numbers);
  const [first, second, , ...rest] = await dataUntil(ann, numbers.at(-1));
  expect([first, second]).toEqual([{ order: 7, state: 'paid' }, { order: 7 }]);
  expect(rest).toEqual(numbers);
  expect(frames.slice(0, 5).join()).toContain('[9007199254740993,1.10,1e400,"é😀"]');
  await outbox.emptied();
});

test('an invalid row blocks nothing, and becomes a dead letter that can be fixed and retried', async () => {
  const outbox = await newOutbox();
  const rig = await startOperated({ ...outbox.options, maxTriggerBytes: 2048 });
  const [ann, desk] = [await subscribed(rig), operator(rig.url)];
  const invalid = [
    '{"rooms":\x1e',
    '{"data":1}',
    '{"command":"explode","user_id":1}',
    trigger('x'.repeat(3000)),
  ];
  await outbox.insert([trigger('before'), ...invalid]);
  await postgres.query(`INSERT INTO ${outbox.name} (body) VALUES (repeat('x', 13000000))`);
  await outbox.send('after');
  expect(await dataUntil(ann, 'after')).toEqual(['before', 'after']);
  await outbox.emptied();

  const letters = await desk.listed(5);
  expect(letters.map(({ origin, category }) => `${origin} ${category}`).sort()).toEqual(
    ['invalid-json', 'invalid-trigger', 'invalid-trigger', 'too-large', 'too-large'].map(
      (fault) => `outbox ${fault}`,
    ),
  );
  expect(letters.map(({ reason }) => reason).join()).toContain(
    'only the start of its 13000000 bytes is kept',
  );
  await expect.poll(async () => (await healthOf(rig)).detail).toContain('became a dead letter');
  const { id } = letters.find(({ reason }) => reason === '"rooms" is missing');
  await desk.call(`/${id}/retry`, { body: JSON.stringify({ rooms: [{ customer: '*' }], data: 'fixed' }) });
  await dataUntil(ann, 'fixed');
});

test('a refresh acts at its place among the rows, and a disconnect that reaches the log twice acts once', async () => {
  const outbox = await newOutbox();
  const rig = await startOperated(outbox.options);
  const [ann, staff] = [await subscribed(rig), await subscribed(rig, 'staff')];
  await outbox.send('before');
  await dataUntil(ann, 'before');
  rig.api.users.set('ann', { ...ANN, allowed_rooms: [] });
  await outbox.insert(['{"command":"refresh","user_id":1}', trigger('after')]);
  await dataUntil(staff, 'after');
  await waitFor(() => ann.unsubscribed.length > 0);
  expect(ann.publishes.map(({ data }) => data)).toEqual(['before']);

  const text = '{"command":"disconnect","user_id":3}';
  const [{ trigger_id: id }] = await postgres.query(
    `INSERT INTO ${outbox.name} (body) VALUES ($1) RETURNING trigger_id`,
    [text],
  );
  await waitFor(() => staff.socket.disconnected);
  const again = await subscribed(rig, 'staff');
  // As a drainer does whose confirm was lost.
  await rig.parts.log.append([{ text, id, wildcards: 'expand', source: SOURCES.outbox }]);
  await outbox.send('still here');
  await dataUntil(again, 'still here');
});

test('rows that stay in the table are not sent again by another node, though the log has forgotten their ids', async () => {
  const outbox = await newOutbox();
  const options = { ...brokerOptions(), ...outbox.options, historyIds: 1 };
  const first = await startOperated(options);
  const watcher = await startOperated({ ...options, outboxUrl: undefined }, first.api);
  const ann = await subscribed(watcher);
  const allowDeletes = await outbox.refuseDeletes();
  await outbox.send('a', 'b');
  await dataUntil(ann, 'b');
  await expect
    .poll(() => healthOf(first))
    .toMatchObject({ status: 'critical', detail: expect.stringContaining('no deletes') });
  await watcher.send(JSON.parse(trigger('other')));
  await first.node.close();

  const second = await startOperated(options, first.api);
  await allowDeletes();
  await outbox.send('c');
  expect(await dataUntil(ann, 'c')).toEqual(['a', 'b', 'other', 'c']);
  await outbox.emptied();
  expect(await metric(second, 'outbox_rows_total{outcome="repeated"}')).toBeGreaterThanOrEqual(2);
});

test('rows wait while the log is away, and show in health, metrics, the queues and an alert', async () => {
  const [outbox, chat] = [await newOutbox(), await startChat()];
  const link = await owned(startProxy(Number(new URL(inject('amqpUrl')).port)));
  const options = { ...brokerOptions(), outboxAgeWarning: '1h', outboxAgeCritical: '1d' };
  const rig = await startOperated({
    ...options,
    ...outbox.options,
    ...chat.options,
    amqpUrl: urlOf(link.port),
  });
  const ann = await subscribed(rig);
  link.refuse();
  link.cut();
  await waitFor(() => rig.parts.log.status.writeProblem);
  await postgres.query(
    `INSERT INTO ${outbox.name} (body, created_at) SELECT unnest($1::text[]), now() - interval '2h'`,
    [['a', 'b'].map(trigger)],
  );
  await expect
    .poll(async () => (await rig.get('/queues')).data.find(({ kind }) => kind === 'outbox'))
    .toMatchObject({ name: outbox.name, depth: 2, consumers: 0, status: 'warning' });
  expect((await healthOf(rig)).detail).toMatch(/^2 rows wait in outbox_\d+, the oldest for 7\d{3} s$/);
  expect(await metric(rig, 'outbox_backlog')).toBe(2);
  expect(await metric(rig, 'outbox_oldest_age_seconds')).toBeGreaterThanOrEqual(7200);
  link.refuse(false);
  expect(await dataUntil(ann, 'b')).toEqual(['a', 'b']);
  await expect.poll(() => metric(rig, 'outbox_backlog')).toBe(0);

  await postgres.query(`DROP TABLE ${outbox.name}`);
  await expect.poll(() => chat.texts.join(), { timeout: 60_000 }).toContain('roomcast outbox schema');
  await expect(metric(rig, 'outbox_backlog')).rejects.toThrow('no series');
});

test('through PgBouncer, each row arrives once when the drainer hangs, is killed, and PostgreSQL crashes', async () => {
  const [outbox, bouncer] = [await newOutbox(), await owned(startPgBouncer(postgres))];
  const [amqpUrl, prefix] = [inject('amqpUrl'), uniquePrefix()];
  const env = {
    ROOMCAST_PREFIX: prefix,
    ROOMCAST_OUTBOX_URL: bouncer.url,
    ROOMCAST_OUTBOX_TABLE: outbox.name,
    ROOMCAST_OUTBOX_LEASE: '1s',
  };
  const tellsOfPg = `process.on('SIGUSR2', () => console.log('pg loaded: ' + Object.keys(require.cache).some((path) => path.includes('/pg/'))))`;
  const probe = join(tempDir(), 'probe.cjs');
  writeFileSync(probe, tellsOfPg);
  const start = (settings) => launch(amqpUrl, settings, { nodeArgs: ['--require', probe] });
  const [watcher, ...nodes] = await Promise.all([{ ROOMCAST_PREFIX: prefix }, env, env].map(start));
  const [{ hear }] = await Promise.all([listenOn(watcher), ...nodes.map((node) => node.ready())]);
  const sent = [];
  async function send(...data) {
    await outbox.send(...data);
    await hear(...sent, ...data);
    sent.push(...data);
  }
  async function drainer() {
    const [{ node: id }] = await postgres.query(`SELECT node FROM ${outbox.name}_lease`);
    return nodes.find(({ logs }) => logs.some(({ node }) => node === id));
  }

  await send('polled');
  await outbox.emptied();
  const hung = await drainer();
  process.kill(hung.pid, 'SIGSTOP');
  await send('taken over');
  expect(await drainer()).not.toBe(hung);
  process.kill(hung.pid, 'SIGCONT');
  for (const [node, isLoaded] of [
    [watcher, false],
    [hung, true],
  ]) {
    process.kill(node.pid, 'SIGUSR2');
    await expect.poll(node.output).toContain(`pg loaded: ${isLoaded}`);
  }
  expect(bouncer.output()).not.toContain("got packet 'A'");

  await outbox.emptied();
  const allowDeletes = await outbox.refuseDeletes();
  await send('undeleted 1', 'undeleted 2');
  await (await drainer()).kill();
  await bouncer.kill();
  await postgres.kill();
  await postgres.start();
  await bouncer.start();
  await allowDeletes();
  await send('last');
  await outbox.emptied();
  expect(nodes.map(({ output }) => output()).join()).not.toContain(POSTGRES_PASSWORD);
});

test('roomcast outbox schema and check read the config file, and check says how to mend each fault', async () => {
  const cwd = tempDir();
  const url = postgres.url.replace('postgres:a', 'drain:a');
  const config = { apiUrl: 'http://127.0.0.1/', outboxUrl: url, outboxTable: 'checked' };
  const { api } = await startOperated();
  writeFileSync(
    join(cwd, 'roomcast.config.mjs'),
    `export default ${JSON.stringify({ ...config, apiUrl: api.url })}`,
  );
  const check = async (more) => JSON.stringify(await checkOutbox(parseSettings({ ...config, ...more })));

  expect(await check()).toMatch(/failed.*password authentication failed.*Mend the user/);
  await postgres.query(`CREATE ROLE drain LOGIN PASSWORD '${POSTGRES_PASSWORD}'`);
  expect(await check({ outboxUrl: `${url}?sslmode=require` })).toMatch(/failed.*sslrootcert=FILE/);
  expect(await check()).toMatch(/failed.*does not exist.*roomcast outbox schema/);
  await postgres.query((await runCommand(['outbox', 'schema'], { cwd })).stdout);
  expect(await check()).toMatch(/failed.*permission denied.*Grant the role/);
  await postgres.query('GRANT SELECT ON checked, checked_lease TO drain');
  expect(await check()).toMatch(/failed.*not drain it/);
  await postgres.query(
    snippet('docs/outbox.md', 'GRANT')
      .replaceAll('roomcast_outbox', 'checked')
      .replaceAll('roomcast', 'drain'),
  );
  const { stdout } = await runCommand(['check'], { cwd });
  expect(stdout).toMatch(/ok +outbox +checked can be drained\nok +outbox +No row waits/);

  const locker = await begin();
  await locker.query('LOCK checked');
  expect(await check({ outboxTimeout: 500 })).toMatch(/failed.*timeout/);
  await locker.query(
    'DROP TRIGGER roomcast_notify ON checked; ALTER TABLE checked ENABLE ROW LEVEL SECURITY; COMMIT',
  );
  expect(await check()).toMatch(/warning.*row-level security.*warning.*sends no NOTIFY/);
  await postgres.query(`COMMENT ON TABLE checked IS 'Roomcast outbox, format 2'`);
  expect(await check()).toMatch(/failed.*format version 2.*upgrade Roomcast/);
});
