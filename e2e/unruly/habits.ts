// What one client can do to a node by sheer amount.
import type { Socket } from 'node:net';
import { frame, OPCODES, openRaw } from './raw-client.ts';

export interface Habit {
  open(url: string): Promise<Socket>;
  /** Whether it takes what the node sends. */
  readonly reads: boolean;
  /** Its nth write, or undefined once it only sits there. `since` is a position before all of history. */
  bytes(nth: number, since: string): Buffer | undefined;
}

const PLACES = ['a', 'b', 'c', 'd', 'e'];
const SOCKET_IO = '/socket.io/?EIO=4&transport=websocket';

const range = (length: number): number[] => Array.from({ length }, (_, index) => index);
const roomWith = (value: (place: number) => unknown): object =>
  Object.fromEntries(PLACES.map((name, place) => [name, value(place)]));

/** Few enough grants that a refusal is still explained from all of them. */
export const UNRULY_USER = {
  allowed_rooms: [
    { any: '*' },
    roomWith(() => '*'),
    ...range(190).map((id) => ({ own: id, name: 'x'.repeat(50) })),
  ],
};

/** Fills history with rooms that differ in every place. */
export const pastTrigger = (index: number): object => ({
  rooms: range(10).map((room) => roomWith((place) => (index * 10 + room) * PLACES.length + place)),
  data: index,
});

const plain = (url: string): Promise<Socket> => openRaw(`${url}/ws/?token=unruly`, '{"is_authorized":true');
const socketIo = (url: string): Promise<Socket> =>
  openRaw(url + SOCKET_IO, '42["hello"', '40{"token":"unruly"}');
const stranger = (url: string): Promise<Socket> => openRaw(url + SOCKET_IO, '0');

/** A long-polling session that begins its move to a WebSocket and never completes it. */
async function upgrading(url: string): Promise<Socket> {
  const opening = await (await fetch(`${url}/socket.io/?EIO=4&transport=polling`)).text();
  const { sid } = JSON.parse(opening.slice(1)) as { sid: string };
  return openRaw(`${url}${SOCKET_IO}&sid=${sid}`, '3probe', '2probe');
}

const event = (name: string, request: object): Buffer => frame(`42${JSON.stringify([name, request])}`);

function flood(open: Habit['open'], one: Buffer, reads = false): Habit {
  const bytes = Buffer.concat(range(Math.ceil(65_536 / one.length)).map(() => one));
  return { open, reads, bytes: () => bytes };
}

/** Fifty writes of a hundred subscribes. */
function fiveThousand(subscribe: (id: number, since: string) => Buffer): Habit {
  const bytes: Habit['bytes'] = (nth, since) =>
    nth < 50 ? Buffer.concat(range(100).map((index) => subscribe(nth * 100 + index, since))) : undefined;
  return { open: socketIo, reads: true, bytes };
}

const replays: Habit['bytes'] = (nth, since) =>
  Buffer.concat([
    event('subscribe', { room: roomWith(() => '*'), requestId: nth, since }),
    event('unsubscribe', { requestId: nth - 1 }),
  ]);

/** Wildcards in each combination of places. */
const wildcards = (id: number): object => roomWith((place) => ((id >> place) & 1 ? '*' : id));
const MANY_KEYS = Object.fromEntries(range(6000).map((index) => [index.toString(36) + 'k', 0]));
const PADDING = ' '.repeat(64_000);
const PING = frame('p'.repeat(125), OPCODES.ping);

export const HABITS: Record<string, Habit> = {
  'wildcard subscriptions': fiveThousand((id) => event('subscribe', { room: wildcards(id), requestId: id })),
  'wildcard replays': fiveThousand((id, since) =>
    event('subscribe', { room: wildcards(id), requestId: id, since }),
  ),
  'repeated replays': { open: socketIo, reads: true, bytes: replays },
  'unread replays': { open: socketIo, reads: false, bytes: replays },
  'large rooms': {
    open: socketIo,
    reads: true,
    bytes: (nth) => event('subscribe', { room: { any: [nth, MANY_KEYS] }, requestId: nth }),
  },
  'padded frames': fiveThousand((id) =>
    frame(
      `42["subscribe",{"room":{"any":${10n ** 19n + BigInt(id) * 10n + 1n}},"requestId":${id}}${PADDING}]`,
    ),
  ),
  'refused large rooms': flood(
    socketIo,
    event('subscribe', { room: { own: MANY_KEYS, name: 1 }, requestId: 1 }),
  ),
  'refused small rooms': flood(socketIo, event('subscribe', { room: { own: -1, name: 1 }, requestId: 1 })),
  'refreshes among large frames': flood(
    socketIo,
    Buffer.concat([
      event('refresh', {}),
      ...range(50).map(() => event('subscribe', { room: MANY_KEYS, requestId: 1 })),
    ]),
  ),
  'unread replies': flood(plain, frame('{"type":"status"}')),
  'WebSocket pings on /ws/': flood(plain, PING),
  'WebSocket pongs on /ws/': flood(plain, frame('', OPCODES.pong)),
  'WebSocket pings on Socket.IO': flood(stranger, PING),
  'Engine.IO pongs': flood(socketIo, frame('3')),
  'Engine.IO probes': flood(upgrading, frame('2probe')),
  'unknown namespaces': flood(stranger, frame('40/nowhere,')),
};
