// A small shop that runs beside the page's users, in rooms of its own, so that the dashboard has something to show.
import { randomInt } from 'node:crypto';
import { io } from 'socket.io-client';
import { WebSocket } from 'ws';
import type { Log } from '../../log/log.ts';
import type { LogEntry } from '../../log/groups.ts';

interface ShopUser {
  readonly id: string;
  readonly token: string;
  readonly rooms: readonly object[];
}

const CUSTOMERS = 8;
const STATUSES = ['placed', 'paid', 'packed', 'shipped', 'delivered'];
const TICK_MS = 250;
const WAVE_MS = 90_000;
const RECONNECT_MS = 2000;

const shopUser = (id: string, customer: number | '*'): ShopUser => ({
  id,
  token: `${id}-token`,
  rooms: [{ target: 'orders', customer }, { target: 'stock' }],
});

export const SHOP_USERS: readonly ShopUser[] = [
  ...Array.from({ length: CUSTOMERS }, (_, index) => shopUser(`customer-${index + 1}`, index + 1)),
  shopUser('warehouse', '*'),
];

/** Mistakes that publishers really make. Each can be corrected and retried in the dashboard. */
const BROKEN_TRIGGERS = [
  '{"rooms": [{"target": "orders", "customer": 3}], "data": {"order": 981, "total": NaN}}',
  '{"rooms": [{"target": "orders", "customer": 5}], "data": {"order": 987, "total": NaN}}',
  "{'rooms': [{'target': 'stock'}], 'data': {'item': 12, 'is_sold_out': True}}",
  '{"room": {"target": "orders", "customer": 1}, "data": {"order": 992, "status": "paid"}}',
];

const entry = (text: string): LogEntry => ({ text, wildcards: 'expand' });

/** They go straight to the log, as over AMQP. The HTTP entrance would refuse them instead. */
export function leaveDeadLetters(log: Log): Promise<void> {
  return log.append(BROKEN_TRIGGERS.map(entry));
}

function listenOnSocketIo(url: string, { token, rooms }: ShopUser): () => void {
  const socket = io(url, { auth: { token }, transports: ['websocket'], forceNew: true });
  socket.on('connect', () =>
    rooms.forEach((room, requestId) => socket.emit('subscribe', { room, requestId })),
  );
  return () => void socket.disconnect();
}

function listenOnPlain(url: string, { token, rooms }: ShopUser): () => void {
  let ws: WebSocket;
  let retry: NodeJS.Timeout | undefined;
  function connect(): void {
    ws = new WebSocket(`${url.replace(/^http/, 'ws')}/ws/?token=${token}`);
    ws.on('open', () =>
      rooms.forEach((room, requestId) => ws.send(JSON.stringify({ type: 'subscribe', room, requestId }))),
    );
    // A close follows every error.
    ws.on('error', () => {});
    ws.on('close', () => (retry = setTimeout(connect, RECONNECT_MS)));
  }
  connect();
  return () => {
    clearTimeout(retry);
    ws.removeAllListeners('close').terminate();
  };
}

function randomTrigger(): object {
  if (randomInt(5) === 0) {
    return { rooms: [{ target: 'stock' }], data: { item: randomInt(1, 40), left: randomInt(200) } };
  }
  return {
    rooms: [{ target: 'orders', customer: randomInt(CUSTOMERS) + 1 }],
    data: { order: randomInt(1000, 2000), status: STATUSES[randomInt(STATUSES.length)] },
  };
}

/** Connects the shop's users on both protocols and sends a few triggers a second, until the result is called. */
export function openShop(gatewayUrl: string, log: Log, onError: (error: unknown) => void): () => void {
  const stops = SHOP_USERS.map((user, index) =>
    (index % 3 === 1 ? listenOnPlain : listenOnSocketIo)(gatewayUrl, user),
  );
  const timer = setInterval(() => {
    const demand = 0.6 + 0.35 * Math.sin((2 * Math.PI * performance.now()) / WAVE_MS);
    if (Math.random() < demand) log.append([entry(JSON.stringify(randomTrigger()))]).catch(onError);
  }, TICK_MS);
  return () => {
    clearInterval(timer);
    for (const stop of stops) stop();
  };
}
