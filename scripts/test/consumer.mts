// A user's program, compiled and run against the installed package. Each expected error shows a type that is not any.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createGateway, type Hooks } from 'roomcast';
import { createClient, type Client, type Handler, type Room } from 'roomcast/client';
import { createPublisher, type Publisher } from 'roomcast/publisher';
import { RoomcastProvider, useRoom, type UseRoom } from 'roomcast/react';

const apiKey = 'an-api-key-for-tests';
const room = { customer: 1 };
const hooks: Hooks = { authenticate: () => ({ allowed_rooms: [room] }) };

const server = createServer().listen(0, '127.0.0.1');
await once(server, 'listening');
const gateway = createGateway({ apiUrl: 'http://127.0.0.1/', apiKeys: [apiKey], logLevel: 'silent', hooks });
await gateway.attach(server, { path: '/live' });

const publisher = createPublisher({ url: gateway.url, apiKey });
const client = createClient({ url: gateway.url });
const { order } = await new Promise<{ order: number }>((resolve) => {
  client.subscribe<{ order: number }>(room, resolve, {
    refetchOnSubscribe: true,
    onRefetch: () => void publisher.publish({ rooms: [room], data: { order: 7 } }),
  });
});
console.log(`order ${order}`);

client.disconnect();
await publisher.close();
await gateway.close();
server.close();

export function mistakes(): void {
  // @ts-expect-error The API's URL is text.
  createGateway({ apiUrl: 8002 });
  // @ts-expect-error There is no such level.
  createGateway({ apiUrl: 'http://127.0.0.1/', logLevel: 'loud' });
  // @ts-expect-error There is no such mode.
  void publisher.publish({ rooms: [room], data: 1, wildcards: 'all' });
  // @ts-expect-error A room is an object.
  client.subscribe('customer', () => {});
  // @ts-expect-error The handler must take the room's data.
  useRoom<number>(room, (data: string) => data);
}

interface CustomerRoom {
  customer: number;
}
type Rooms =
  | { room: CustomerRoom; data: { total: number } }
  | { room: { order: number }; data: { total: number } }
  | { room: { customer: number; topic: 'chat' }; data: string }
  | { room: { customer: number; topic: 'typing' }; data: boolean };

export function declaredRooms(mine: CustomerRoom): void {
  client.subscribe(mine, (_data, { position }) => position.length);
  useRoom(mine, (_data, { position }) => position.length);

  const typed = createClient<Rooms>();
  RoomcastProvider({ client: typed });
  typed.subscribe(mine, ({ total }, { room, position }) => [total.toFixed(), room.customer, position.length]);
  typed.subscribe({ customer: '*', topic: 'chat' }, (text) => text.trim());
  // @ts-expect-error This room's data is a boolean.
  typed.subscribe({ customer: 1, topic: 'typing' }, (text) => text.trim());
  // @ts-expect-error No room has these keys.
  typed.subscribe({ customer: 1, order: 2 }, () => {});
  // @ts-expect-error A customer is a number.
  typed.subscribe({ customer: 'one' }, () => {});

  const useAppRoom = useRoom as UseRoom<Rooms>;
  useAppRoom(mine.customer > 0 ? mine : null, ({ total }) => total.toFixed());
  // @ts-expect-error This room's data is no string.
  useAppRoom(mine, (text: string) => text);

  const sender = createPublisher<Rooms>({ url: gateway.url });
  void sender.publish({ rooms: [mine, { order: 7 }], data: { total: 3 }, id: 'a' });
  void sender.publish([{ rooms: [{ customer: '*', topic: 'chat' }], data: 'hello' }]);
  // @ts-expect-error This room takes no string.
  void sender.publish({ rooms: [{ order: 7 }], data: 'hello' });
}

export function asFirstReleased(handler: Handler<number>, given: Room): [Client, Publisher] {
  handler(1, { room: given });
  client.subscribe(given, handler);
  client.subscribe(given, (_data, details: { room: Room }) => details.room.customer);
  const made: [ReturnType<typeof createClient>, ReturnType<typeof createPublisher>] = [client, publisher];
  return made;
}
