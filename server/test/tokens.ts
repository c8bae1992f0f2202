import { connectSocketIo } from '@roomcast/testing';
import { CompactSign } from 'jose';

export const SECRET = 'a-secret-of-at-least-thirty-two-bytes';
export const SIGNED = { jwtSecret: SECRET, jwtClockTolerance: 0 };

/** Its `iat` has a fraction, so that a test need not wait for the next second. Text is signed as it is. */
export async function sign(claims = {}, key = Buffer.from(SECRET), header = {}) {
  const before = Date.now();
  while (Date.now() < before + 2) await new Promise(setImmediate);
  const iat = (Date.now() - 0.5) / 1000;
  const all = { sub: '1', iat, exp: iat + 600, allowed_rooms: [{ customer: 1 }], ...claims };
  const text = typeof claims === 'string' ? claims : JSON.stringify(all);
  return new CompactSign(Buffer.from(text)).setProtectedHeader({ alg: 'HS256', ...header }).sign(key);
}

/** What a Socket.IO client is told about its token: `taken`, or the refusal. */
export function verdictOn({ url }, jwt) {
  return connectSocketIo(url, { auth: { jwt }, transports: ['websocket'], reconnection: false }).then(
    (client) => (client.close(), 'taken'),
    (error) => ({ message: error.message, ...error.data?.jwt }),
  );
}
