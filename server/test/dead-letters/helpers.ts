import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempDir } from '@roomcast/testing';
import pino from 'pino';
import { onTestFinished } from 'vitest';
import { DeadLetters } from '../../src/dead-letters/dead-letters.ts';
import { parseSettings } from '../../src/gateway/settings/settings.ts';
import { Broker } from '../../src/platform/broker/broker.ts';
import { openStorage } from '../../src/platform/sqlite/storage.ts';

/** One node's dead letters, with no gateway around them. Embedded unless given an `amqpUrl`. */
export function openLetters({ streamBytes, dataDir = tempDir(), ...options }: Record<string, never> = {}) {
  const settings = parseSettings({ apiUrl: 'http://127.0.0.1/unused/', dataDir, ...options });
  const logger = pino({ level: 'silent' });
  const broker = settings.amqpUrl && new Broker(settings.amqpUrl, settings, logger);
  const storage = openStorage({ dataDir, embedded: !broker });
  const letters = new DeadLetters({
    options: settings,
    database: storage.database,
    broker,
    clock: Date,
    logger,
    streamBytes,
  });
  let closing;
  const stop = () =>
    (closing ??= letters
      .close()
      .then(() => broker?.close())
      .then(() => storage.close()));
  onTestFinished(stop);
  return Object.assign(letters, {
    stop,
    dataDir,
    /** Oldest first. */
    ids: async (filter = {}) => (await letters.search.take(filter, Infinity, {})).map(({ id }) => id),
    archived: () => readArchive(dataDir),
    async run(action, target, more = {}) {
      const { job, finished } = await letters.jobs.start({ action, target, ...more });
      await finished;
      return job;
    },
  });
}

export function readArchive(dataDir) {
  const folder = join(dataDir, 'archive');
  return (existsSync(folder) ? readdirSync(folder).sort() : [])
    .flatMap((name) => readFileSync(join(folder, name), 'utf8').split('\n').slice(0, -1))
    .map((line) => JSON.parse(line));
}

export function letter(id, more = {}) {
  const failedAt = Date.now();
  return {
    id,
    source: 'webhook',
    origin: 'user.online',
    category: 'http-status',
    reason: 'the API answered 500',
    body: Buffer.from(`{"id":"${id}"}`),
    properties: {},
    attempts: 5,
    firstFailedAt: failedAt - 1000,
    failedAt,
    ...more,
  };
}

/** Dead letters whose ids sort in their order. */
export function many(count, name = 'a', more = {}) {
  return Array.from({ length: count }, (_, n) => letter(`${name}-${String(n).padStart(6, '0')}`, more));
}

export const idsOf = (letters) => letters.map(({ id }) => id);

/** Takes every message off a queue. */
export async function takeAll(channel, queue) {
  const messages = [];
  for (let message; (message = await channel.get(queue, { noAck: true }));) messages.push(message);
  return messages;
}
