import { expect } from 'vitest';
import { waitFor } from '@roomcast/testing';

export const [ROOM, OTHER] = [{ doc: 1 }, { doc: 2 }];
const DOCS = [{ doc: '*' }];

export const reply = (id, more = {}) => ({
  user: { id, email: 'never shown' },
  allowed_rooms: DOCS,
  presence_rooms: DOCS,
  signal_rooms: DOCS,
  presence_info: { name: id },
  ...more,
});

/** A stock client whose token is its user's id. It keeps the list as an app would, and notes whatever makes no sense. */
export async function visit(rig, user, { room = ROOM, presence = true, ...options } = {}) {
  if (!rig.api.users.has(user)) rig.api.users.set(user, reply(user));
  const client = await rig.socketIo(user, { reconnection: false, ...options });
  const { socket } = client;
  const [members, events, signals, faults] = [new Map(), [], [], []];
  let total;
  socket.on('presence', (event) => {
    events.push(event);
    for (const { user_id, info } of event.joined) {
      if (JSON.stringify(members.get(user_id)) === JSON.stringify(info))
        faults.push(`${user_id} joined twice`);
      members.set(user_id, info);
    }
    for (const id of event.left) if (!members.delete(id)) faults.push(`${id} left twice`);
    total = event.total;
  });
  socket.on('presence-revoked', () => members.clear());
  socket.on('signal', (signal) => signals.push(signal));
  const ack = await new Promise((resolve) =>
    socket.emit('subscribe', { room, requestId: 'r', presence }, (answer) => {
      for (const { user_id, info } of answer.members ?? []) members.set(user_id, info);
      total = answer.total;
      resolve(answer);
    }),
  );
  return {
    ...client,
    ack,
    members,
    events,
    signals,
    total: () => total,
    left: () => events.flatMap(({ left }) => left),
    joined: () => events.flatMap(({ joined }) => joined.map(({ user_id }) => user_id)),
    signal: (data, requestId = 'r') => socket.emitWithAck('signal', { requestId, data }),
    async sees(...users) {
      await expect.poll(() => [...members.keys()].sort()).toEqual(users.sort());
      expect({ total, faults }).toEqual({ total: users.length, faults: [] });
    },
    /** Resolves to the data of its signals, once the last is this. */
    async hears(last) {
      await waitFor(() => signals.at(-1)?.data === last, `the signal ${last}`);
      return signals.map(({ data }) => data);
    },
  };
}

/** Holds back the API's answers about one token until the returned function is called. */
export function holdAnswers(api, token) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  api.handler = async ({ headers }) => {
    if (headers.authorization === `Token ${token}`) await released;
    return false;
  };
  return release;
}
