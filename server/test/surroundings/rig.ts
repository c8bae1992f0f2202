// A real process without RabbitMQ, so that TEST_CLI applies and each test has its own environment.
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { runCommand, startNode } from '@roomcast/testing';
import { ADMIN_TOKEN, API_KEY } from '../rig.ts';

/** For `expect.poll`. Only a failing test waits this long. */
export const SOON = { timeout: 30_000 };

export async function owned(starting) {
  const service = await starting;
  onTestFinished(() => service.stop());
  return service;
}

/** Connects to `/ws/`. `rooms` are the grants, or "denied", or the status of a refused upgrade. */
export async function visit(url, headers = {}) {
  const ws = new WebSocket(`${url.replace('http', 'ws')}/ws/`, { headers });
  onTestFinished(() => ws.terminate());
  let setCookie;
  ws.on('error', () => {}).on('upgrade', (response) => (setCookie = response.headers['set-cookie']));
  const rooms = await once(ws, 'message').then(
    ([frame]) => JSON.parse(frame).allowed_rooms ?? 'denied',
    ({ message }) => Number(/response: (\d+)/.exec(message)?.[1]),
  );
  return { ws, rooms, setCookie };
}

export async function serve(env) {
  const node = await owned(
    startNode({ ROOMCAST_API_KEYS: API_KEY, ROOMCAST_ADMIN_TOKEN: ADMIN_TOKEN, ...env }),
  );
  await node.ready();
  return {
    ...node,
    visit: (headers?) => visit(node.url, headers),
    rooms: async (headers?) => (await visit(node.url, headers)).rooms,
    warnings: () => node.logs.flatMap(({ level, msg }) => (level === 'warn' ? msg : [])).join('\n'),
    refresh: (user) =>
      fetch(`${node.url}/api/v1/users/${user}/refresh`, {
        method: 'POST',
        headers: { authorization: `Bearer ${API_KEY}` },
      }),
    async health(component) {
      const response = await fetch(`${node.url}/api/v1/health`, {
        headers: { authorization: `Bearer ${ADMIN_TOKEN}` },
      });
      const { status, detail } = (await response.json()).data.components.find(
        ({ name }) => name === component,
      );
      return `${status}: ${detail}`;
    },
  };
}

/** The findings of `roomcast check` about one part, a line each. */
export async function check(part, env, ...flags) {
  const { stdout } = await runCommand(['check', '--json', ...flags], { env });
  return JSON.parse(stdout)
    .findings.filter((finding) => finding.part === part)
    .map(({ status, detail, advice }) => `${status}: ${detail} -> ${advice}`)
    .join('\n');
}
