// deploy/shovel.json on two brokers, each with a node, carrying triggers both ways.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { dataUntil, openChannel, startRig } from '../../server/test/rig.ts';
import { startBroker, startProxy, tempDir, waitFor } from '../../testing/src/index.ts';
import { addUser, urlFor } from './users.ts';

const OUT = 'roomcast.shovel.out';
const TEST_MS = 240_000;
let brokers = [];
/** The link that leads to each broker. */
let links = [];

beforeAll(async () => {
  brokers = await Promise.all([1, 2].map(() => startBroker({ plugins: ['rabbitmq_shovel'] })));
  await Promise.all(brokers.map((broker) => addUser(broker, 'roomcast-api')));
  links = await Promise.all(brokers.map(({ port }) => startProxy(port)));
}, TEST_MS);
afterAll(() => Promise.all([...links, ...brokers].map((service) => service.stop())));

async function startSide(broker, linkToOther) {
  const rig = await startRig({ amqpUrl: broker.url });
  const file = join(tempDir(), 'shovel.json');
  const otherUrl = urlFor('roomcast-api', linkToOther);
  writeFileSync(file, readFileSync('deploy/shovel.json', 'utf8').replace(/amqps:[^"]+/, otherUrl));
  await broker.ctl('import_definitions', file);
  const probe = await openChannel(broker.url);
  await waitFor(async () => (await broker.ctl('list_parameters')).includes(OUT), 'the import', 90_000);
  await waitFor(async () => (await probe.checkQueue(OUT)).consumerCount === 1, 'the shovel', 90_000);

  const [ann, bob] = await Promise.all([rig.socketIo('ann'), rig.socketIo('bob')]);
  await Promise.all([ann.subscribe({ customer: 1 }, 1), bob.subscribe({ customer: 2 }, 1)]);
  async function amqp(exchange, key, trigger) {
    probe.publish(exchange, key, Buffer.from(JSON.stringify(trigger)));
    await probe.waitForConfirms();
  }
  return { ...rig, ann, bob, amqp };
}

const startSides = () => Promise.all([startSide(brokers[0], links[1]), startSide(brokers[1], links[0])]);
const toAll = (data) => ({ rooms: [{ customer: 1 }, { customer: '*' }], data });

/** Goes there and back, behind anything that a loop would bring. */
async function settle(here, there, name) {
  for (const [from, to, data] of [
    [here, there, `${name} there`],
    [there, here, `${name} back`],
  ]) {
    await from.send(toAll(data));
    await Promise.all([from.ann, from.bob, to.ann, to.bob].map((client) => dataUntil(client, data)));
  }
}

function takeData(client) {
  return client.publishes
    .splice(0)
    .map(({ data }) => data)
    .filter((data) => !/ (there|back)$/.test(data));
}

test(
  'triggers cross once, in order and in their mode, also over a link that breaks; so do revocations',
  async () => {
    const [north, south] = await startSides();

    for (const [here, there] of [
      [north, south],
      [south, north],
    ]) {
      await here.send(toAll('http expand'));
      await here.post('/trigger/', toAll('http literal'));
      // These two have no id, so only the routing can keep them from coming back.
      await here.amqp('roomcast.triggers', '', toAll('amqp expand'));
      await here.amqp('hightemplar', '*', toAll('amqp literal'));
      await settle(here, there, 'modes');
      for (const { ann, bob } of [here, there]) {
        expect(takeData(ann)).toEqual(['http expand', 'http literal', 'amqp expand', 'amqp literal']);
        expect(takeData(bob)).toEqual(['http expand', 'amqp expand']);
      }
    }

    // South takes a burst whose confirms are lost, so the shovel sends it all again.
    const burst = Array.from({ length: 200 }, (_, index) => `burst ${index}`);
    links[1].loseReplies();
    await north.send(burst.map(toAll));
    await dataUntil(south.ann, burst.at(-1));
    links[1].cut();
    await settle(north, south, 'cut');
    expect(south.parts.delivery.counters.outcomes.duplicate).toBeGreaterThanOrEqual(burst.length);
    for (const { ann } of [north, south]) expect(takeData(ann)).toEqual(burst);

    south.api.users.set('ann', { user: { id: 1 }, allowed_rooms: [] });
    await north.post('/api/v1/users/1/refresh');
    expect(await waitFor(() => south.ann.unsubscribed[0])).toEqual({ requestId: 1, reason: 'revoked' });
  },
  TEST_MS,
);
