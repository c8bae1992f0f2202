import { io } from 'socket.io-client';
import { expect, inject, onTestFinished } from 'vitest';
import { uniquePrefix, waitFor } from '@roomcast/testing';
import { ADMIN_TOKEN, startRig } from '../rig.ts';

export const VIEWER_TOKEN = 'a-viewer-token-for-tests';
export const bearer = (token) => ({ authorization: `Bearer ${token}` });

/** A rig with what an operator does to it. Calls carry the admin token unless they give their own headers. */
export async function startOperated(options = {}, api?) {
  const rig = await startRig({ viewerToken: VIEWER_TOKEN, ...options }, api);

  async function call(route, { body, headers = bearer(ADMIN_TOKEN), query = {} } = {}) {
    const [method, path] = route.split(' ');
    const response = await fetch(`${rig.url}/api/v1${path}?${new URLSearchParams(query)}`, {
      method,
      headers,
      body: typeof body === 'object' ? JSON.stringify(body) : body,
    });
    const text = await response.text();
    return { status: response.status, headers: response.headers, text, ...JSON.parse(text) };
  }

  async function get(path, query = {}) {
    const answer = await call(`GET ${path}`, { query });
    expect(answer.error).toBeUndefined();
    return answer;
  }

  return {
    ...rig,
    id: rig.parts.nodeId,
    call,
    get,
    /** The rows of every page. */
    async walk(path, query) {
      let page = await get(path, query);
      const rows = [...page.data];
      while (page.meta.has_more) {
        page = await get(path, { ...query, starting_after: page.meta.next });
        rows.push(...page.data);
      }
      return rows;
    },
    async login(token = ADMIN_TOKEN) {
      const answer = await call('POST /login', { body: { token }, headers: {} });
      const setCookie = answer.headers.get('set-cookie');
      const [cookie] = setCookie.split(';');
      const csrf = answer.data.csrf_token;
      return { setCookie, cookie, csrf, headers: { cookie, 'x-csrf-token': csrf } };
    },
    /** Opens a namespace as a browser would, and records every event. Rejects with the connect_error. */
    async open(namespace, extraHeaders, auth) {
      const options = { transports: ['websocket'], forceNew: true, reconnection: false, extraHeaders, auth };
      const socket = io(rig.url + namespace, options);
      onTestFinished(() => void socket.disconnect());
      const events = [];
      socket.onAny((...event) => events.push(event));
      await new Promise((resolve, reject) => socket.on('connect', resolve).on('connect_error', reject));
      const all = (wanted) => events.filter(([name]) => name === wanted).map(([, first]) => first);
      return { socket, events, all };
    },
  };
}

export function brokerOptions() {
  const prefix = uniquePrefix();
  return { amqpUrl: inject('amqpUrl'), prefix, legacyExchange: `${prefix}-legacy` };
}

/** Two nodes on the shared broker that know of each other. */
export async function startPair(more = {}) {
  const options = { ...brokerOptions(), ...more };
  const a = await startOperated(options);
  const b = await startOperated(options, a.api);
  for (const node of [a, b]) await waitFor(async () => (await node.get('/nodes')).data.length === 2);
  return { a, b, options };
}
