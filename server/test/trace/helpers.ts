import { expect } from 'vitest';
import { waitFor } from '@roomcast/testing';

export const ROOM = { customer: 1 };
export const CHAT = { target: 'chat', id: 1 };

/** What a node says of a trigger and a user, once it has read that trigger. */
export async function userIn(rig, id, user_id = '1') {
  return (await waitFor(async () => (await rig.call(`GET /triggers/${id}`, { query: { user_id } })).data))
    .user;
}

export const pollVerdict = (rig, id, user?) => expect.poll(async () => (await userIn(rig, id, user)).verdict);

/** Resolves once the node has read the trigger. */
export async function send(rig, id, room = ROOM, more = {}) {
  await rig.send({ id, rooms: [room], data: id, ...more });
  return (await waitFor(async () => (await rig.call(`GET /triggers/${id}`)).data)).position;
}

export async function leave(rig, client, left = 0) {
  void client.close();
  await waitFor(() => rig.parts.connections.size === left, 'the node to see the client leave');
}
