// The peer to beat: the relay that Socket.IO's and amqplib's own guides lead to. It keeps no history, has no
// wildcards or limits, and reads a transient queue without acknowledgements, which is RabbitMQ's cheapest way.
// With `tuned` it also calls the API without `fetch` and drops each handshake request once it has been answered.
import { Agent, createServer, get } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { json } from 'node:stream/consumers';
import { connect } from 'amqplib';
import { Server } from 'socket.io';

const { port, apiUrl, amqpUrl, exchange, tuned, tls } = JSON.parse(process.env.SETTINGS ?? '');
const bootstrapUrl = `${apiUrl}bootstrap/`;
const agent = new Agent({ keepAlive: true, maxSockets: 64 });

/** @param {object} room */
const keyOf = (room) => JSON.stringify(room, Object.keys(room).sort());

/** @param {Record<string, string>} headers */
async function askApi(headers) {
  if (!tuned) {
    const response = await fetch(bootstrapUrl, { headers });
    if (!response.ok) throw new Error('not-authenticated');
    return response.json();
  }
  const response = await new Promise((resolve, reject) => {
    get(bootstrapUrl, { agent, headers }, resolve).on('error', reject);
  });
  if (response.statusCode !== 200) throw new Error('not-authenticated');
  return json(response);
}

const http = tls ? createTlsServer(tls) : createServer();
// A burst keeps it busy for longer than the default timeout, and it would drop its clients.
const io = new Server(http, { pingTimeout: 600_000 });

io.use((socket, next) => {
  const { cookie = '', 'user-agent': userAgent = '' } = socket.handshake.headers;
  askApi({ cookie, 'user-agent': userAgent, 'x-real-ip': socket.handshake.address }).then((reply) => {
    socket.data = { userId: reply.user.id, allowedRooms: reply.allowed_rooms };
    next();
  }, next);
});

io.on('connection', (socket) => {
  if (tuned) Object.assign(socket.conn, { request: null });
  socket.emit('hello', { is_authenticated: true, allowed_rooms: socket.data.allowedRooms });
  socket.on('subscribe', ({ room, requestId }, ack) => {
    const key = keyOf(room);
    const allowed = socket.data.allowedRooms.some((/** @type {object} */ grant) => keyOf(grant) === key);
    if (allowed) socket.join(key);
    ack({ code: allowed ? 'success' : 'error', requestId });
  });
});

const channel = await (await connect(amqpUrl, { noDelay: true })).createChannel();
await channel.assertExchange(exchange, 'fanout', { durable: false, autoDelete: true });
const { queue } = await channel.assertQueue('', { exclusive: true });
await channel.bindQueue(queue, exchange, '');
await channel.consume(
  queue,
  (message) => {
    if (!message) return;
    const { rooms, data } = JSON.parse(message.content.toString());
    for (const room of rooms) io.to(keyOf(room)).emit('publish', { room, data });
  },
  { noAck: true },
);

http.listen(port, '127.0.0.1', () => console.log('relay is up'));
