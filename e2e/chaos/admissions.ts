// Two more clients for each user: one with a signed token, and one whose every room is granted on subscribe.
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { createClient, type ClientOptions } from '@roomcast/client';
import { signGrants } from '../../publisher/src/index.ts';
import { recorder, type User } from './audience.ts';
import { RETRY_MS } from './clients/listener.ts';
import type { SubscriptionRecord } from './record.ts';
import { everyone, type Stage } from './stage.ts';
import { type Defer, JWT_SECRET } from './system.ts';
import { roomsOf } from './workload.ts';

/** Short enough that tokens are renewed, and expire during an outage. */
const TOKEN_SECONDS = 20;
const MAX_API_DELAY_MS = 150;
const ASKER = /^Token asker (.+)$/;

/** Gives each token twice, so that every revoked one is shown to some node again. */
function tokensOf(user: User): () => Promise<string> {
  let calls = 0;
  let jwt: Promise<string>;
  return () => {
    const grants = { userId: user.id, allowedRooms: [...user.grants] };
    if (calls++ % 2 === 0) jwt = signGrants(grants, { secret: JWT_SECRET, expiresIn: TOKEN_SECONDS });
    return jwt;
  };
}

/** The API reads the grants and then takes its time, so an answer can be out of date when it arrives. */
function answerAskers({ system: { api }, audience }: Stage): void {
  const { handler } = api;
  api.handler = async (request, response) => {
    const id = ASKER.exec(request.headers.authorization ?? '')?.[1];
    const user = audience.users.find((each) => each.id === id);
    if (!user) return handler!(request, response);
    const asked = new URL(request.url!, api.url).searchParams.getAll('room');
    const rooms = [...user.grants].filter((room) =>
      asked.some((text) => isDeepStrictEqual(JSON.parse(text), room)),
    );
    await sleep(Math.random() * MAX_API_DELAY_MS);
    if (audience.isApiDown) response.writeHead(503).end();
    else response.end(JSON.stringify({ user: { id }, allowed_rooms: rooms }));
    return true;
  };
}

function connect(stage: Stage, user: User, kind: string, login: ClientOptions): () => void {
  const { system, audience, record } = stage;
  const index = audience.users.indexOf(user);
  const url = `http://127.0.0.1:${(system.slots[index]?.clientLink ?? system.balancer).port}`;
  const client = createClient({
    url,
    retryDelay: RETRY_MS,
    socketOptions: { transports: ['websocket'] },
    ...login,
  });
  const { forbidden } = roomsOf(index);
  for (const room of [...user.grants, forbidden]) {
    const subscription: SubscriptionRecord = {
      name: `${user.id} (${kind}) ${JSON.stringify(room)}`,
      room,
      canRecover: true,
      isGranted: room !== forbidden,
      revocations: [],
      events: [],
    };
    user.subscriptions.push(subscription);
    record.subscriptions.push(subscription);
    const { onPublish, onLive, onRefetch, onRefused } = recorder(record, audience, subscription);
    let isStarting = true;
    client.subscribe(room, onPublish, {
      // A start that was held up ends in a refetch, which is no gap in what the client had.
      onRefetch: () => isStarting || onRefetch(),
      onStatus({ state }) {
        if (state === 'refused') onRefused();
        if (state !== 'live') return;
        onLive();
        queueMicrotask(() => (isStarting = false));
      },
    });
  }
  return client.disconnect;
}

/** Call what it gives between rounds. The clients join as soon as no node is of a release that lacks these ways in. */
export function admitOnceAble(stage: Stage, defer: Defer): () => Promise<void> {
  const { system, audience } = stage;
  let hasJoined = false;
  return async () => {
    if (hasJoined || !system.hasGrants || system.slots.some(({ cli }) => cli !== system.cli)) return;
    hasJoined = true;
    answerAskers(stage);
    for (const user of audience.users) {
      defer(connect(stage, user, 'signed', { jwt: tokensOf(user) }));
      defer(connect(stage, user, 'on subscribe', { token: `asker ${user.id}` }));
    }
    await everyone(stage, 'gone live', ({ type }) => type !== 'refused');
  };
}
