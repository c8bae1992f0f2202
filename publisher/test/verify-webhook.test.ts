import { createHmac } from 'node:crypto';
import { expect, it } from 'vitest';
import { verifyWebhook, WebhookError } from '../src/index.ts';

const KEY = Buffer.from('the key that both sides hold');
const SECRET = `whsec_${KEY.toString('base64')}`;
const OTHER = btoa('a key that signed nothing');
const EVENT = { type: 'user.online', timestamp: '2026-01-01T00:00:00.000Z', data: { user_id: 'zoë' } };
const BODY = JSON.stringify(EVENT);

function signed(ageSeconds = 0) {
  const time = String(Math.floor(Date.now() / 1000) - ageSeconds);
  const signature = createHmac('sha256', KEY).update(`msg_1.${time}.${BODY}`).digest('base64');
  return { 'Webhook-Id': 'msg_1', 'webhook-timestamp': time, 'webhook-signature': `v1,${signature}` };
}

it.each([
  ['text', SECRET, BODY, signed()],
  ["bytes and fetch's headers", SECRET, Buffer.from(BODY), new Headers(signed())],
  ['a list of secrets', [OTHER, SECRET], BODY, signed()],
  ['comma-separated secrets', `${OTHER}, ${SECRET}`, BODY, signed()],
])('gives the event and its id, from %s', (_, secret, body, headers) => {
  expect(verifyWebhook(secret, body, headers)).toEqual({ ...EVENT, id: 'msg_1' });
});

it.each([
  ['another secret', OTHER, BODY, signed()],
  ['a changed body', SECRET, `${BODY} `, signed()],
  ['a changed id', SECRET, BODY, { ...signed(), 'Webhook-Id': 'msg_2' }],
  ['an old signature', SECRET, BODY, signed(600)],
  ['no signature', SECRET, BODY, { ...signed(), 'webhook-signature': undefined }],
])('refuses %s', (_, secret, body, headers) => {
  expect(() => verifyWebhook(secret, body, headers)).toThrow(WebhookError);
});

it("names the caller's own mistakes", () => {
  expect(() => verifyWebhook(SECRET, EVENT, signed())).toThrow('express.raw()');
  for (const secret of [undefined, '', [], 'not base64!'])
    expect(() => verifyWebhook(secret, BODY, signed())).toThrow('ROOMCAST_WEBHOOK_SECRET');
});
