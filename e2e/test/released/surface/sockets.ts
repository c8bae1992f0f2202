// Events, error codes and close codes of both protocols. No build lists them, so each one is provoked.
import { connectPlain, connectSocketIo, waitFor } from '@roomcast/testing';
import { io } from 'socket.io-client';
import { ROOM } from '../rig.ts';
import { note, type Facts } from './list.ts';

export const SOCKET_SETTINGS = {
  ROOMCAST_MAX_SUBSCRIPTIONS: '2',
  // The third refresh is too much.
  ROOMCAST_FRAME_RATE: '1',
  ROOMCAST_FRAME_BURST: '500',
  // A short window makes checkpoints frequent.
  ROOMCAST_HISTORY: '4s',
};

/** Values of these keys are codes that programs act on. */
const CODES = ['code', 'message', 'reason', 'type', 'is_authorized', 'is_authenticated'];

export function fieldsOf(payload): string[] {
  if (typeof payload !== 'object') return [String(payload)];
  return Object.entries(payload).map(([key, value]) => {
    const type = value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value;
    return CODES.includes(key) ? `${key} = ${value}` : `${key} is ${type}`;
  });
}

const WRONG_SUBSCRIBES = {
  'a room without a grant': { room: { customer: 2 }, requestId: 2 },
  'a room that is no object': { room: 1, requestId: 2 },
  'no id': { room: ROOM },
};

export async function readSocketIo(rig, node): Promise<Facts> {
  const facts: Facts = {};
  rig.grant('ida', ROOM, { order: '*' });
  const client = await rig.connectSocketIo(node, 'ida');
  async function ask(name, event, request) {
    const ack = await client.socket.timeout(20_000).emitWithAck(event, request);
    note(facts, `ack of ${name}`, ...fieldsOf(ack));
    return ack;
  }
  const hear = async (event, list) =>
    note(facts, event, ...fieldsOf(await waitFor(() => list[0], `the event ${event}`)));

  await hear('hello', client.hellos);
  const { position } = await ask('subscribe', 'subscribe', { room: ROOM, requestId: 1 });
  await ask('subscribe with an id in use', 'subscribe', { room: { order: 1 }, requestId: 1 });
  for (const [name, request] of Object.entries(WRONG_SUBSCRIBES)) {
    await ask(`subscribe with ${name}`, 'subscribe', request);
  }
  await ask('subscribe with since', 'subscribe', { room: { order: 1 }, requestId: 2, since: position });
  await ask('subscribe past the limit', 'subscribe', { room: { order: 2 }, requestId: 3 });
  await ask('unsubscribe', 'unsubscribe', { requestId: 2 });
  await ask('unsubscribe with an unknown id', 'unsubscribe', { requestId: 2 });
  await ask('an unknown event', 'unknown', {});
  await node.send('for Socket.IO');
  await hear('publish', client.publishes);
  await hear('checkpoint', client.checkpoints);
  rig.grant('ida');
  await ask('refresh', 'refresh', {});
  await hear('unsubscribed', client.unsubscribed);
  await ask('refresh', 'refresh', { token: 'ida' });
  await ask('refresh past the rate', 'refresh', {});

  const refusal = await connectSocketIo(node.url, { token: 'nobody' }).catch((error) => error);
  note(facts, 'connect_error', ...fieldsOf({ message: refusal.message, ...refusal.data }));

  const login = await node.logIn();
  const dashboard = io(`${node.url}/dashboard`, {
    forceNew: true,
    extraHeaders: { cookie: login.cookie },
    auth: { csrf_token: login['x-csrf-token'] },
  });
  try {
    const updates = [];
    dashboard.on('update', (update) => updates.push(update));
    const watch = { overview: true, queues: true, tail: JSON.stringify(ROOM) };
    note(
      facts,
      '/dashboard ack of watch',
      ...fieldsOf(await dashboard.timeout(20_000).emitWithAck('watch', watch)),
    );
    await hear('/dashboard update', updates);
  } finally {
    dashboard.close();
  }
  return facts;
}

async function noteClose(facts: Facts, name: string, { ws }, provoke: () => unknown): Promise<void> {
  let close;
  // A reason of one word is a code. A sentence may be reworded.
  ws.once('close', (code, reason) => (close = /^\S+$/.test(reason) ? `${code} ${reason}` : String(code)));
  await provoke();
  note(facts, `close after ${name}`, await waitFor(() => close, `/ws/ to close after ${name}`, 40_000));
}

export async function readPlain(rig, node): Promise<Facts> {
  const facts: Facts = {};
  rig.grant('pia', ROOM, { order: '*' });
  const client = await rig.connectPlain(node, 'pia');
  const ask = async (name, frame) =>
    note(facts, `answer to ${name}`, ...fieldsOf(await client.request(frame)));

  note(facts, 'greeting', ...fieldsOf(await client.next()));
  await ask('ping', 'ping');
  await ask('status', { type: 'status' });
  await ask('subscribe', { type: 'subscribe', room: ROOM, requestId: 1 });
  for (const [name, request] of Object.entries(WRONG_SUBSCRIBES)) {
    await ask(`subscribe with ${name}`, { type: 'subscribe', ...request });
  }
  await ask('subscribe', { type: 'subscribe', room: { order: 1 }, requestId: 2 });
  await ask('subscribe past the limit', { type: 'subscribe', room: { order: 2 }, requestId: 3 });
  await ask('unsubscribe', { type: 'unsubscribe', requestId: 2 });
  await ask('unsubscribe with an unknown id', { type: 'unsubscribe', requestId: 2 });
  await ask('an unknown type', { type: 'unknown' });
  await ask('text that is no JSON', '{');
  await node.send('for /ws/');
  note(facts, 'publish', ...fieldsOf(await waitFor(() => client.publishes[0], 'a publish on /ws/')));

  const stranger = await connectPlain(node.url, { token: 'nobody' });
  note(
    facts,
    'greeting of a denied client',
    ...fieldsOf(await stranger.next()),
    `close ${await stranger.closed}`,
  );

  const refresh = (user) => node.post(`/users/${user}/refresh`);
  const causes = {
    'a disconnect': (user) => node.post(`/users/${user}/disconnect`),
    'a lost grant': (user) => rig.grant(user) && refresh(user),
    'a denial': (user) => rig.api.users.delete(user) && refresh(user),
    'a bad answer of the API': (user) => rig.api.users.set(user, 'no JSON') && refresh(user),
    'too large a frame': (_, ws) => ws.send('x'.repeat(2 ** 17)),
    'too many frames': (_, ws) => Array.from({ length: 25_000 }, () => ws.send('ping')),
  };
  for (const [index, [name, provoke]] of Object.entries(causes).entries()) {
    const user = `closed-${index}`;
    const doomed = await rig.connectPlain(node, user);
    await doomed.request({ type: 'subscribe', room: ROOM, requestId: 1 });
    await noteClose(facts, name, doomed, () => provoke(user, doomed.ws));
  }
  return facts;
}

/** Adds what clients are told when the log is lost and when the node stops. So it comes last. */
export async function noteEndings(rig, node, socketIo: Facts, plain: Facts): Promise<void> {
  const clients = await rig.listen(node, 'last');
  await noteClose(plain, 'a lost log', clients.plain, () => rig.channel.deleteQueue('roomcast.log'));
  note(
    socketIo,
    'unsubscribed',
    ...fieldsOf(await waitFor(() => clients.io.unsubscribed[0], 'unsubscribed')),
  );
  await node.ready();
  const last = await rig.connectPlain(node, 'last');
  await last.next();
  await noteClose(plain, 'a shutdown', last, () => node.kill('SIGTERM'));
}
