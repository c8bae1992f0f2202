// An Express API with Roomcast on its own port, so that there is one process and one origin.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import express from 'express';
import { createGateway } from 'roomcast';
import { createPublisher } from 'roomcast/publisher';

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const KEPT_ORDERS = 50;

/** Stands in for your login and database. */
const users = new Map([
  ['alice-token', { id: 1, customer: 'north' }],
  ['bob-token', { id: 2, customer: 'north' }],
  ['carol-token', { id: 3, customer: 'south' }],
]);
const orders = { north: [], south: [] };
let lastId = 0;

const app = express();
const server = app.listen(process.env.PORT ?? 3000, '127.0.0.1');
await once(server, 'listening');
const url = `http://127.0.0.1:${server.address().port}`;

const apiKey = randomBytes(24).toString('hex');
const gateway = createGateway({ apiUrl: `${url}/api/`, apiKeys: [apiKey], tokenScheme: 'Bearer' });
await gateway.attach(server, { path: '/live' });
const publisher = createPublisher({ url: gateway.url, apiKey });

app.use('/api', express.json(), (request, response, next) => {
  request.user = users.get(request.get('authorization')?.replace('Bearer ', ''));
  if (request.user) next();
  else response.sendStatus(401);
});

app.get('/api/bootstrap/', ({ user }, response) => {
  response.json({ user: { id: user.id }, allowed_rooms: [{ customer: user.customer }] });
});

app.get('/api/orders', ({ user }, response) => response.json(orders[user.customer]));

app.post('/api/orders', async ({ user: { customer }, body }, response) => {
  if (typeof body?.item !== 'string') return response.status(400).json({ error: 'item must be text' });
  const order = { id: ++lastId, item: body.item };
  orders[customer] = [order, ...orders[customer]].slice(0, KEPT_ORDERS);
  await publisher.publish({ rooms: [{ customer }], data: order });
  response.status(201).json(order);
});

const { outputFiles } = await build({
  entryPoints: [here('page.jsx')],
  bundle: true,
  jsx: 'automatic',
  write: false,
});
app.get('/page.js', (request, response) => response.type('js').send(outputFiles[0].text));
app.get('/', (request, response) => response.sendFile('index.html', { root: here('.') }));

console.log(`Open ${url}/#alice-token, and #bob-token or #carol-token in other windows.`);
