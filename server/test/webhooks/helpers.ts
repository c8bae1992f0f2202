import { text } from 'node:stream/consumers';
import { inject, onTestFinished, vi } from 'vitest';
import { startApi, startProxy, uniquePrefix, waitFor } from '@roomcast/testing';
import { verifyWebhook } from '@roomcast/publisher';
import { ADMIN_TOKEN, ANN, BOB, STAFF } from '../rig.ts';

export const SECRET = `whsec_${Buffer.from('a webhook secret for these tests').toString('base64')}`;

export function onBroker() {
  const prefix = uniquePrefix();
  return { amqpUrl: inject('amqpUrl'), prefix, legacyExchange: `${prefix}.legacy` };
}

/** The same options, with the broker behind a proxy that the test can cut. */
export async function behindProxy(options) {
  const broker = new URL(options.amqpUrl);
  const proxy = await startProxy(Number(broker.port));
  onTestFinished(() => proxy.stop());
  broker.port = String(proxy.port);
  return { options: { ...options, amqpUrl: broker.href }, proxy };
}

/** An API that answers bootstrap calls, and checks webhooks as an application would. */
export async function startReceiver(apiOptions?) {
  const api = await startApi(apiOptions);
  onTestFinished(() => api.stop());
  api.users = new Map(Object.entries({ ann: ANN, bob: BOB, staff: STAFF }));
  const receiver = {
    api,
    secret: SECRET,
    options: { apiUrl: api.url, webhookUrl: `${api.url}webhook/`, webhookSecret: SECRET },
    /** Every attempt, whatever its answer. */
    calls: [],
    /** Gives the status and headers for a call that is well signed, or nothing to leave it unanswered. */
    answer: () => [204],
    accepted: () => receiver.calls.filter(({ status }) => status < 300),
    /** What was accepted about a user, by timestamp and without repeats. */
    story(userId) {
      const calls = new Map(receiver.accepted().map((call) => [call.id, call.event]));
      return [...calls.values()]
        .filter(({ type, data }) => type.startsWith('user.') && data.user_id === userId)
        .sort((a, b) => a.timestamp.localeCompare(b.timestamp))
        .map(({ type }) => type.slice('user.'.length));
    },
    until: (userId, length, timeoutMs?) =>
      waitFor(() => receiver.story(userId).length >= length, `${length} events of user ${userId}`, timeoutMs),
  };

  function isSigned(body, headers) {
    try {
      return Boolean(verifyWebhook(receiver.secret, body, headers));
    } catch {
      return false;
    }
  }

  api.handler = async (request, response) => {
    if (request.method !== 'POST') return false;
    const { headers } = request;
    const body = await text(request).catch(() => undefined);
    if (body === undefined) return true;
    const call = { id: headers['webhook-id'], at: Date.now(), headers, body, event: JSON.parse(body) };
    const [status, answerHeaders] = (isSigned(body, headers) ? receiver.answer(call) : [401]) ?? [];
    receiver.calls.push({ ...call, status });
    if (status) response.writeHead(status, answerHeaders).end();
    return true;
  };
  return receiver;
}

/** Calls the management API as an admin, and gives the answer's data. With a body it is a POST. */
export async function manage({ url }, path, body?) {
  const response = await fetch(`${url}/api/v1${path}`, {
    method: body ? 'POST' : 'GET',
    headers: { authorization: `Bearer ${ADMIN_TOKEN}`, 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(JSON.stringify(answer));
  return answer.data;
}

export async function deadLettersOf(node, count) {
  let letters;
  // Slowly enough to stay within the API's rate limit.
  await vi.waitUntil(async () => (letters = await manage(node, '/dead-letters')).length >= count, {
    interval: 100,
    timeout: 20_000,
  });
  return letters;
}
