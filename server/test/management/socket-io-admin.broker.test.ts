import { expect, test } from 'vitest';
import { waitFor } from '@roomcast/testing';
import { ANN } from '../rig.ts';
import { startOperated, startPair, VIEWER_TOKEN } from './operator.ts';

test("the admin UI sees another node's sockets and rooms, no credential, and can change nothing", async () => {
  const { a, b } = await startPair({ socketioAdmin: 'on' });
  for (const token of ['secret-1', 'secret-2']) a.api.users.set(token, ANN);
  const credentials = { extraHeaders: { cookie: 'sessionid=secret-3' }, query: { key: 'secret-4' } };
  const early = await b.socketIo('secret-1', credentials);
  await early.subscribe({ customer: 1 }, 1);

  const { cookie, csrf } = await a.login(VIEWER_TOKEN);
  await expect(a.open('/admin', {}, { username: 'admin' })).rejects.toThrow('not-authenticated');
  const { socket, events, all } = await a.open('/admin', { cookie }, { sessionId: csrf });
  expect(await waitFor(() => all('all_sockets')[0])).toContainEqual(
    expect.objectContaining({ id: early.socket.id, rooms: [early.socket.id, '{"customer":1}'] }),
  );
  socket.emit('emit', '/', undefined, 'publish', { data: 'forged' });
  socket.emit('_disconnect', '/', true);

  await b.open('/dashboard', { cookie }, { csrf_token: csrf });
  const late = await b.socketIo('secret-1', credentials);
  await late.socket.emitWithAck('refresh', { token: 'secret-2' });
  await late.subscribe({ target: 'chat', id: 5 }, 1);
  await waitFor(() =>
    events.some(([name, , room]) => name === 'room_joined' && room === '{"id":5,"target":"chat"}'),
  );
  await waitFor(() => new Set(all('server_stats').map(({ serverId }) => serverId)).size === 2);

  expect(all('socket_connected').map(({ id }) => id)).toContain(late.socket.id);
  const received = events.filter(([name]) => name === 'event_received').map(([, , , [request]]) => request);
  expect(received).toEqual(['(hidden)', 'subscribe']);
  for (const secret of ['secret', cookie, csrf]) expect(JSON.stringify(events)).not.toContain(secret);
  expect(all('config')[0].supportedFeatures).toEqual(['AGGREGATED_EVENTS', 'ALL_EVENTS']);
  await a.send({ rooms: [{ customer: 1 }], data: 'real' });
  expect(await waitFor(() => early.publishes[0])).toMatchObject({ data: 'real' });
});

test('its pages are behind the login and load nothing from another origin', async () => {
  const { url, login } = await startOperated({ socketioAdmin: 'on' });
  const { cookie } = await login();
  const load = (path, headers = {}) =>
    fetch(`${url}/admin/socket.io/${path}`, { headers, redirect: 'manual' });
  const page = await (await load('', { cookie })).text();
  const parts = [...page.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, path]) => path);
  expect(parts).toContain('start.js');
  for (const path of ['', ...parts]) {
    expect(path).not.toContain('//');
    expect([(await load(path)).status, (await load(path, { cookie })).status]).toEqual([302, 200]);
  }
});

test('it is off by default', async () => {
  const { login, open, get } = await startOperated();
  const { cookie, csrf } = await login();
  expect((await get('/session')).data.socketio_admin_url).toBeNull();
  await expect(open('/admin', { cookie }, { sessionId: csrf })).rejects.toThrow('Invalid namespace');
});
