import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { signGrants } from '@roomcast/publisher';
import { openSse, startApi, tempDir, waitFor } from '@roomcast/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ADMIN_TOKEN, dataUntil, metric, startRig } from './rig.ts';
import { SECRET, sign, SIGNED, verdictOn } from './tokens.ts';

const ROOM = { customer: 1 };
const ALONE = { ...SIGNED, apiUrl: undefined };
const connect = (rig, jwt, options = {}) =>
  rig.socketIo(undefined, { auth: { jwt }, reconnection: false, ...options });
const read = async ({ url }, path) =>
  (
    await (
      await fetch(`${url}/api/v1${path}`, { headers: { authorization: `Bearer ${ADMIN_TOKEN}` } })
    ).json()
  ).data;
const component = async (rig, name) =>
  (await read(rig, '/health')).components.find((one) => one.name === name);

test('a token admits on both protocols with no call to the API, and keeps a 64-bit id exact', async () => {
  const rig = await startRig({ ...SIGNED, jwtSecret: `another-${SECRET},${SECRET}` });
  const jwt = await signGrants(
    { userId: 7, allowedRooms: [ROOM, { id: 2n ** 63n + 1n }], presenceRooms: [ROOM], presenceInfo: 'Ann' },
    { secret: SECRET },
  );
  const [client, plain] = [await connect(rig, jwt), await rig.plain(undefined, { query: { jwt } })];
  const ack = await client.socket.emitWithAck('subscribe', { room: ROOM, requestId: 1, presence: true });
  expect(ack.code).toBe('success');
  expect((await client.subscribe({ customer: 2 }, 2)).message).toBe('room-not-found');
  await plain.request({ type: 'subscribe', room: ROOM, requestId: 1 });
  expect(plain.frames[0]).toBe(
    '{"is_authorized":true,"allowed_rooms":[{"customer":1},{"id":9223372036854775809}]}',
  );
  await rig.send({ rooms: [ROOM], data: 'hello' });
  await Promise.all([dataUntil(client, 'hello'), dataUntil(plain, 'hello')]);

  expect(await client.socket.emitWithAck('refresh', {})).toEqual({ code: 'success' });
  expect(rig.api.requests).toEqual([]);
  const [{ id }] = await read(rig, '/connections?user=7');
  const detail = await read(rig, `/connections/${id}`);
  expect(detail).toMatchObject({ admitted_by: 'jwt', expires_at: expect.any(String) });
  expect(JSON.stringify(detail)).not.toContain(jwt);
});

test('each fault of a token is named, and no log line holds the token', async () => {
  const rig = await startRig({ ...ALONE, jwtIssuer: 'api', jwtAudience: 'live' });
  const warn = vi.spyOn(rig.node.logger, 'warn');
  const good = { iss: 'api', aud: ['other', 'live'] };
  const now = Date.now() / 1000;
  const unsigned = `${Buffer.from('{"alg":"none"}').toString('base64url')}.${(await sign(good)).split('.')[1]}.`;
  const cases = [
    [undefined, 'jwt-missing', /auth\.jwt/],
    ['nonsense', 'jwt-invalid', /not a signed JWT/],
    [{ a: 1 }, 'jwt-invalid', /not a signed JWT/],
    [unsigned, 'jwt-algorithm', /"none" is not .* HS256/],
    [await sign(good, undefined, { alg: 'HS512' }), 'jwt-algorithm', /"HS512"/],
    [await sign(good, Buffer.from(`x${SECRET}`)), 'jwt-invalid', /ROOMCAST_JWT_SECRET/],
    [await sign('[]'), 'jwt-claims', /not an object/],
    [await sign({ ...good, sub: undefined }), 'jwt-claims', /no "sub"/],
    [await sign({ ...good, iat: undefined }), 'jwt-claims', /no "iat"/],
    [await sign({ ...good, exp: undefined }), 'jwt-claims', /no "exp"/],
    [await sign({ ...good, exp: Date.now() }), 'jwt-claims', /"exp" must be .* seconds/],
    [await sign({ ...good, iat: now + 300 }), 'jwt-claims', /"iat" .* future/],
    [await sign({ ...good, nbf: now + 300 }), 'jwt-claims', /"nbf" .* future/],
    [await sign({ ...good, iss: 'other' }), 'jwt-claims', /ROOMCAST_JWT_ISSUER/],
    [await sign({ ...good, aud: 'other' }), 'jwt-claims', /ROOMCAST_JWT_AUDIENCE/],
    [await sign({ ...good, allowed_rooms: 'all' }), 'jwt-claims', /"allowed_rooms" in the token/],
    [await sign({ ...good, exp: now - 1 }), 'jwt-expired', /expired/],
    [await sign({ ...good, iat: now - 300 }), 'jwt-too-old', /knows of revocations/],
  ];
  for (const [jwt, code, detail] of cases)
    expect(await verdictOn(rig, jwt)).toEqual({
      message: 'not-authenticated',
      code,
      detail: expect.stringMatching(detail),
    });
  expect(await verdictOn(rig, await sign(good))).toBe('taken');

  const plain = await rig.plain(undefined, { query: { jwt: unsigned } });
  expect([await plain.closed, plain.frames]).toEqual([1000, ['{"is_authorized":false}']]);
  expect(await metric(rig, 'jwt_total{outcome="jwt-algorithm"}')).toBe(3);
  expect((await component(rig, 'signed-grants')).status).toBe('warning');
  expect(JSON.stringify(warn.mock.calls)).toContain('refused a token');
  expect(JSON.stringify(warn.mock.calls)).not.toMatch(/eyJ|nonsense/);
});

test('without an API a command or exp ends the connection, and a new token resumes it', async () => {
  const rig = await startRig(ALONE);
  const old = await sign();
  const [client, plain] = [await connect(rig, old), await rig.plain(undefined, { query: { jwt: old } })];
  const told = [];
  client.socket.onAny((event, { code, reason }) => told.push([event, code ?? reason]));
  await client.subscribe(ROOM, 1);
  await plain.request({ type: 'subscribe', room: ROOM, requestId: 1 });
  const closed = once(plain.ws, 'close');
  await rig.send({ rooms: [ROOM], data: 'before' });
  await Promise.all([
    rig.parts.log.append([
      { text: '{"command":"refresh","user_id":1}', wildcards: 'literal' },
      { text: '{"rooms":[{"customer":1}],"data":"after"}', wildcards: 'literal' },
    ]),
    waitFor(() => client.socket.disconnected, 'the close'),
  ]);
  expect((await closed).map(String)).toEqual(['1008', 'jwt-refused']);
  for (const { publishes } of [client, plain]) expect(publishes.map(({ data }) => data)).toEqual(['before']);
  expect(told.slice(-2)).toEqual([
    ['jwt-refused', 'jwt-revoked'],
    ['closing', 'jwt-refused'],
  ]);
  expect((await verdictOn(rig, old)).code).toBe('jwt-revoked');

  const again = await connect(rig, await sign());
  await again.subscribe(ROOM, 1, client.publishes[0].position);
  expect(await dataUntil(again, 'after')).toEqual(['after']);
  await again.socket.emitWithAck('refresh', { jwt: await sign({ allowed_rooms: [] }) });
  expect(again.unsubscribed).toEqual([{ requestId: 1, reason: 'revoked' }]);
  expect(await again.socket.emitWithAck('refresh', { jwt: old })).toMatchObject({ message: 'jwt-revoked' });

  // It has expired either before it is judged or after, and the client is told the same.
  const brief = await connect(rig, await sign());
  const refusal = new Promise((resolve) => brief.socket.once('jwt-refused', resolve));
  brief.socket.emit('refresh', { jwt: await sign({ exp: Date.now() / 1000 + 0.3 }) });
  expect((await refusal).code).toBe('jwt-expired');
  await waitFor(() => brief.socket.disconnected, 'the close');
});

test('a token that is not taken falls back to the API, which never sees it', async () => {
  const rig = await startRig(SIGNED);
  const jwt = await sign({ allowed_rooms: [ROOM, { customer: 9 }] });
  const client = await connect(rig, undefined, { query: { jwt }, extraHeaders: { cookie: 'sessionid=ann' } });
  await client.subscribe(ROOM, 1);
  await client.subscribe({ customer: 9 }, 2);
  await rig.post('/api/v1/users/1/refresh');
  await rig.send([
    { rooms: [{ customer: 9 }], data: 'revoked' },
    { rooms: [ROOM], data: 'kept' },
  ]);
  expect(await dataUntil(client, 'kept')).toEqual(['kept']);
  const [{ id }] = await read(rig, '/connections');
  expect(await read(rig, `/connections/${id}`)).toMatchObject({
    admitted_by: 'bootstrap',
    jwt_refusal: { code: 'jwt-revoked' },
  });
  expect(await verdictOn(rig, jwt)).toMatchObject({ message: 'not-authenticated', code: 'jwt-revoked' });
  expect(rig.api.requests).toHaveLength(2);
  expect(JSON.stringify(rig.api.requests)).not.toContain(jwt);
});

test.each(['/sse', '/ws/'])(
  'on %s a token and a room that is granted on subscribe are both revoked',
  async (path) => {
    const rig = await startRig({ ...SIGNED, authorizePath: 'authorize/' });
    const added = { doc: 1 };
    let granted = [added];
    rig.api.handler = ({ url }, response) =>
      url.startsWith('/authorize/') && !!response.end(JSON.stringify({ allowed_rooms: granted }));
    async function open(query, rooms) {
      if (path === '/sse') return openSse(rig.url, rooms, { query });
      const plain = await rig.plain(undefined, { query });
      for (const room of rooms) await plain.request({ type: 'subscribe', room, requestId: 1 });
      return { ...plain, ended: plain.closed };
    }
    const jwt = await sign();
    const clients = [await open({ jwt }, [ROOM, added]), await open({ token: 'ann' }, [added])];
    expect(rig.api.requests.filter(({ url }) => url === '/bootstrap/')).toHaveLength(1);
    await rig.send({ rooms: [added], data: 'before' });
    granted = [];
    await rig.post('/api/v1/users/1/refresh');
    await rig.send({ rooms: [ROOM, added], data: 'after' });
    for (const { ended, publishes } of clients) {
      await ended;
      expect(publishes.map(({ data }) => data)).toEqual(['before']);
    }
    expect(JSON.stringify(rig.api.requests)).not.toContain(jwt);
    if (path !== '/sse') return;
    expect(await (await open({ jwt }, [ROOM])).ended).toContain('jwt-revoked');
    expect((await open({ token: 'ann' }, [added])).response.statusCode).toBe(403);
  },
);

test('an embedded node hands its revocations to the next run, and to no later one', async () => {
  const options = { ...ALONE, dataDir: tempDir() };
  const first = await startRig(options);
  const [ann, bob] = [await sign(), await sign({ sub: 2 })];
  await first.post('/api/v1/users/1/disconnect');
  await first.node.close();
  const second = await startRig(options);
  expect([(await verdictOn(second, ann)).code, await verdictOn(second, bob)]).toEqual([
    'jwt-revoked',
    'taken',
  ]);
  await second.node.close();
  await (await startRig({ dataDir: options.dataDir })).node.close();
  expect((await verdictOn(await startRig(options), bob)).code).toBe('jwt-too-old');
});

const PAIRS = {
  rsa: generateKeyPairSync('rsa', { modulusLength: 2048 }),
  ec: generateKeyPairSync('ec', { namedCurve: 'P-256' }),
  ed: generateKeyPairSync('ed25519'),
};
const signWith = (name, keyId = name) =>
  signGrants({ userId: 1, allowedRooms: [ROOM] }, { privateKey: PAIRS[name].privateKey, keyId });

/** A gateway whose key server has the named keys, or fails while `names` is undefined. */
async function startWithKeys(names, options) {
  const server = Object.assign(await startApi(), { names });
  onTestFinished(() => server.stop());
  server.handler = (_, response) => {
    const keys = server.names?.map((kid) => ({ ...PAIRS[kid].publicKey.export({ format: 'jwk' }), kid }));
    return !!response.writeHead(keys ? 200 : 500).end(JSON.stringify({ keys }));
  };
  const jwtJwksUrl = `${server.url}keys`;
  return { server, rig: await startRig({ ...ALONE, jwtSecret: undefined, jwtJwksUrl, ...options }) };
}

test.each([
  [['ed'], { message: 'not-authenticated', code: 'jwt-unknown-key' }],
  [undefined, { message: 'unavailable', code: 'jwt-keys-unavailable' }],
])('tokens make no further request to a key server with %j', async (names, refusal) => {
  const { server, rig } = await startWithKeys(names, { jwtJwksCooldown: '1h' });
  for (let id = 0; id < 10; id++)
    expect(await verdictOn(rig, await signWith('ed', `id-${id}`))).toMatchObject(refusal);
  const publicAsSecret = Buffer.from(PAIRS.rsa.publicKey.export({ format: 'pem', type: 'spki' }));
  expect((await verdictOn(rig, await sign({}, publicAsSecret))).code).toBe('jwt-algorithm');
  expect(server.requests).toHaveLength(1);
  expect((await component(rig, 'signed-grants')).status).toBe(names ? 'ok' : 'critical');
});

test('keys come and go with the key set, and outlast its outage', async () => {
  const { server, rig } = await startWithKeys(['rsa'], { jwtJwksCooldown: 100, jwtJwksMaxAge: 100 });
  const verdict = async (name) => verdictOn(rig, await signWith(name));
  expect(await verdict('rsa')).toBe('taken');
  server.names = ['ec', 'ed'];
  await expect.poll(() => verdict('rsa')).toMatchObject({ code: 'jwt-unknown-key' });
  server.names = undefined;
  await expect.poll(async () => (await component(rig, 'signed-grants')).status).toBe('warning');
  expect([await verdict('ec'), await verdict('ed')]).toEqual(['taken', 'taken']);
});
