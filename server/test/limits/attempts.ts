import { WebSocket } from 'ws';

export const PLAIN = '/ws/?token=ann';
export const SOCKET_IO = '/socket.io/?EIO=4&transport=websocket';
export const POLLING = '/socket.io/?EIO=4&transport=polling';

/** Tries one upgrade and leaves again. The status is 101, or that of the refusal. */
export function tryUpgrade(url, path = PLAIN, options = {}) {
  const ws = new WebSocket(url.replace(/^http/, 'ws') + path, options);
  return new Promise((resolve, reject) => {
    ws.on('error', reject);
    ws.on('open', () => {
      ws.terminate();
      resolve({ status: 101 });
    });
    ws.on('unexpected-response', (_, response) => {
      const { statusCode: status, headers } = response;
      response.toArray().then((chunks) => {
        resolve({ status, headers, message: JSON.parse(chunks.join('')).error.message });
      }, reject);
    });
  });
}

/** The statuses of requests that are made one after the other. */
export async function statuses(count, request) {
  const found = [];
  for (let index = 0; index < count; index++) found.push((await request(index)).status);
  return found;
}

export const from = (address) => ({ headers: { 'x-forwarded-for': address } });
