// A user's program, compiled and run against the installed package. Each expected error shows a type that is not any.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createGateway, type Hooks } from 'roomcast';
import { createClient } from 'roomcast/client';
import { createPublisher } from 'roomcast/publisher';
import { useRoom } from 'roomcast/react';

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
  // @ts-expect-error The API's URL is required.
  createGateway({ port: 8002 });
  // @ts-expect-error There is no such level.
  createGateway({ apiUrl: 'http://127.0.0.1/', logLevel: 'loud' });
  // @ts-expect-error There is no such mode.
  void publisher.publish({ rooms: [room], data: 1, wildcards: 'all' });
  // @ts-expect-error A room is an object.
  client.subscribe('customer', () => {});
  // @ts-expect-error The handler must take the room's data.
  useRoom<number>(room, (data: string) => data);
}
