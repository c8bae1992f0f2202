import { setTimeout as sleep } from 'node:timers/promises';
import { type ConfirmChannel, connect } from 'amqplib';
import type { Random } from './random.ts';
import type { SentTrigger } from './record.ts';
import { API_KEY, EXCHANGE, type System } from './system.ts';

const ATTEMPT_TIMEOUT_MS = 3000;
const RETRY_PAUSE_MS = 100;

export interface Entrance {
  kind: SentTrigger['entrance'];
  /** Makes one attempt. False means that the triggers may or may not be in the log. */
  send(triggers: object[]): Promise<boolean>;
  close(): void;
}

/** Repeats the attempt until it succeeds or the run is over. */
export async function persist(attempt: () => Promise<boolean>, signal: AbortSignal): Promise<void> {
  while (!(await attempt())) await sleep(RETRY_PAUSE_MS, undefined, { signal });
}

/** One attempt on any node. No answer and 503 are worth another; any other failure is the gateway's fault. */
export async function post(system: System, random: Random, path: string, body?: unknown): Promise<boolean> {
  const answer = await fetch(`http://127.0.0.1:${random.pick(system.slots).port}/api/v1/${path}`, {
    method: 'POST',
    headers: { authorization: `Bearer ${API_KEY}` },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(ATTEMPT_TIMEOUT_MS),
  })
    .then(async (response) => ({ ok: response.ok, status: response.status, text: await response.text() }))
    .catch(() => undefined);
  if (!answer || answer.status === 503) return false;
  if (!answer.ok) throw new Error(`POST ${path} answered ${answer.status}: ${answer.text}`);
  return true;
}

export function httpEntrance(system: System, random: Random): Entrance {
  return { kind: 'HTTP', send: (triggers) => post(system, random, 'triggers', triggers), close() {} };
}

/** Publishes as a careful API would: mandatory, with confirms, and on a new connection after any doubt. */
export function amqpEntrance(system: System, random: Random): Entrance {
  let link = new AbortController();
  let channel: ConfirmChannel | undefined;
  let isReturned = false;

  async function open(): Promise<ConfirmChannel> {
    // The signal drops the socket, where `close` would wait for a broker that has stopped reading.
    const socketOptions = { noDelay: true, signal: link.signal };
    const connection = await connect(random.pick(system.brokers).url, socketOptions);
    connection.on('error', () => {});
    const opened = await connection.createConfirmChannel();
    return opened.on('error', () => {}).on('return', () => (isReturned = true));
  }

  async function publish(triggers: object[]): Promise<boolean> {
    channel ??= await open();
    isReturned = false;
    for (const trigger of triggers) {
      channel.publish(EXCHANGE, '', Buffer.from(JSON.stringify(trigger)), { mandatory: true });
    }
    await channel.waitForConfirms();
    return !isReturned;
  }

  function close(): void {
    link.abort();
    link = new AbortController();
    channel = undefined;
  }

  return {
    kind: 'AMQP',
    close,
    async send(triggers) {
      const deadline = sleep(ATTEMPT_TIMEOUT_MS, false, { ref: false });
      const isConfirmed = await Promise.race([publish(triggers).catch(() => false), deadline]);
      if (!isConfirmed) close();
      return isConfirmed;
    },
  };
}
