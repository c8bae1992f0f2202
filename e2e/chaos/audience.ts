import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { startLibraryClient } from './clients/library.ts';
import type { Listener, StartClient } from './clients/listener.ts';
import { startPlainClient } from './clients/plain.ts';
import { startSseClient } from './clients/sse.ts';
import { startStockClient } from './clients/stock.ts';
import type { Random } from './random.ts';
import { noteWebhook } from './receipts.ts';
import { type FlatRoom, now, type RunRecord, type SubscriptionRecord } from './record.ts';
import { type Defer, type System, WEBHOOK_PATH } from './system.ts';
import { numberIn, roomsOf } from './workload.ts';

const CLIENTS = { library: startLibraryClient, stock: startStockClient, '/ws/': startPlainClient };
const MAX_API_DELAY_MS = 150;

export interface User {
  /** Also the user's token. */
  id: string;
  /** What the API grants at the moment. */
  grants: Set<FlatRoom>;
  subscriptions: SubscriptionRecord[];
}

export interface Audience {
  users: User[];
  isApiDown: boolean;
  deliveries: number;
  /** The longest wait between two deliveries on one connection. */
  longestStallMs: number;
  /** Adds clients on server-sent events, which a released node does not serve. */
  addStreams(): void;
}

/** Connects one client of each kind for each user. The first users stay with one node each; the others roam. */
export function startAudience(
  system: System,
  record: RunRecord,
  { userCount, random, defer }: { userCount: number; random: Random; defer: Defer },
): Audience {
  const audience: Audience = { users: [], isApiDown: false, deliveries: 0, longestStallMs: 0, addStreams };
  answerBootstraps(system, record, audience, random);

  function connect(user: User, index: number, kind: string, start: StartClient): void {
    const home = system.slots[index];
    const { forbidden } = roomsOf(index);
    const clientId = `${user.id}-${kind}`;
    const subscriptions = [...user.grants, forbidden].map((room) => ({
      name: `${user.id} (${kind}) ${JSON.stringify(room)}`,
      room,
      clientId,
      canRecover: start !== startPlainClient,
      isGranted: room !== forbidden,
      revocations: [],
      events: [],
    }));
    user.subscriptions.push(...subscriptions);
    record.subscriptions.push(...subscriptions);
    const stop = start({
      url: `http://127.0.0.1:${(home?.clientLink ?? system.balancer).port}`,
      token: user.id,
      clientId,
      // Long polling needs every request to reach the same node.
      transport: home && index > 0 ? 'polling' : 'websocket',
      listeners: subscriptions.map((subscription) => recorder(record, audience, subscription)),
    });
    defer(stop);
  }

  function addStreams(): void {
    audience.users.slice(0, userCount).forEach((user, index) => connect(user, index, 'SSE', startSseClient));
  }

  for (let index = 0; index < userCount; index++) {
    const user: User = { id: `user-${index}`, grants: new Set(roomsOf(index).granted), subscriptions: [] };
    for (const [kind, start] of Object.entries(CLIENTS)) connect(user, index, kind, start);
    audience.users.push(user);
  }
  return audience;
}

/** The API reads the grants and then takes its time, so an answer can be out of date when it arrives. */
function answerBootstraps({ api }: System, record: RunRecord, audience: Audience, random: Random): void {
  api.handler = async (request, response) => {
    const { url, headers } = request;
    if (url === WEBHOOK_PATH) {
      // Its node may be killed before all of it is sent.
      const webhook = await text(request).catch(() => undefined);
      if (webhook) noteWebhook(record, String(headers['webhook-id']), webhook);
      response.writeHead(204).end();
      return true;
    }
    const user = audience.users.find(({ id }) => headers.authorization === `Token ${id}`);
    if (!user) return false;
    const body = JSON.stringify({ user: { id: user.id }, allowed_rooms: [...user.grants] });
    await sleep(random.between(0, MAX_API_DELAY_MS));
    if (audience.isApiDown) response.writeHead(503).end();
    else response.writeHead(200, { 'content-type': 'application/json' }).end(body);
    return true;
  };
}

export function recorder(
  record: RunRecord,
  audience: Audience,
  { room, events, canRecover }: SubscriptionRecord,
): Listener {
  let wasLive = false;
  let lastPublishMs = 0;

  /** Only `/ws/` shows every reconnect, so only there is a wait known not to be one for a restarting node. */
  function measureStall(): void {
    const waitedMs = performance.now() - lastPublishMs;
    lastPublishMs += waitedMs;
    if (events.at(-1)?.type === 'publish')
      audience.longestStallMs = Math.max(audience.longestStallMs, waitedMs);
  }

  return {
    room,
    onPublish(data) {
      if (!canRecover) measureStall();
      audience.deliveries++;
      events.push({ type: 'publish', at: now(record), trigger: numberIn(data) });
    },
    onLive() {
      if (!wasLive) events.push({ type: 'live', at: now(record) });
      wasLive = true;
    },
    onRecovered: () => void record.recoveries++,
    onRefetch: () => events.push({ type: 'refetch', at: now(record) }),
    onRefused() {
      if (events.at(-1)?.type !== 'refused') events.push({ type: 'refused', at: now(record) });
    },
  };
}
