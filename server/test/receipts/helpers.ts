import { waitFor } from '@roomcast/testing';

export const ROOM = { customer: 1 };
/** Long enough for a proof on a machine that stalls. */
export const AMPLE = '6s';

export const expecting = (id, user_ids, within, more = {}) => ({
  id,
  rooms: [ROOM],
  data: id,
  expect_receipt: { user_ids, within },
  ...more,
});

/** Adds users whose token is their id, and who may have the room. */
export function addUsers({ api }, ...ids) {
  for (const id of ids) api.users.set(id, { user: { id }, allowed_rooms: [ROOM] });
}

export const reports = ({ calls }) => calls.filter(({ event }) => event.type === 'trigger.unreceived');

export const reportOf = (receiver, id) =>
  waitFor(
    () => reports(receiver).find(({ event }) => event.data.trigger_id === id),
    `the webhook about ${id}`,
    60_000,
  );

export async function subscribed(connecting, since?) {
  const client = await connecting;
  client.ack = await (client.subscribe?.(ROOM, 1, since) ??
    client.request({ type: 'subscribe', room: ROOM, requestId: 1 }));
  return client;
}
