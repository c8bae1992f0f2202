import { setTimeout as sleep } from 'node:timers/promises';
import { type ConfirmChannel, connect } from 'amqplib';
import type { Outages } from './outages.ts';
import type { Random } from './random.ts';
import type { SentTrigger } from './record.ts';
import type { Slot } from './slot.ts';
import { API_KEY, EXCHANGE, type System } from './system.ts';

export const ATTEMPT_TIMEOUT_MS = 3000;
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

/** `absent`: the node does not run. `over-limit`: a node with lower limits has refused it, as it should. */
type Outcome = 'confirmed' | 'unconfirmed' | 'absent' | 'over-limit';

/** One attempt on one node. An answer that no fault explains is an error. */
export async function post(
  slot: Slot,
  path: string,
  { body, secret = API_KEY }: { body?: unknown; secret?: string } = {},
): Promise<Outcome> {
  const hasLowLimits = (): boolean => Object.keys(slot.overrides).length > 0;
  const hadLowLimits = hasLowLimits();
  const signal = AbortSignal.timeout(ATTEMPT_TIMEOUT_MS);
  const answer = await fetch(`http://127.0.0.1:${slot.port}/api/v1/${path}`, {
    method: 'POST',
    headers: { authorization: `Bearer ${secret}` },
    body: JSON.stringify(body),
    signal,
  })
    .then(async (response) => ({ ok: response.ok, status: response.status, text: await response.text() }))
    .catch(() => undefined);
  if (!answer) return signal.aborted ? 'unconfirmed' : 'absent';
  if (answer.ok) return 'confirmed';
  if (answer.status === 503) return 'unconfirmed';
  if ([400, 413].includes(answer.status) && (hadLowLimits || hasLowLimits())) return 'over-limit';
  throw new Error(`POST ${path} on ${slot.name} answered ${answer.status}: ${answer.text}`);
}

export function httpEntrance(system: System, random: Random, outages: Outages): Entrance {
  return {
    kind: 'HTTP',
    close() {},
    async send(body) {
      const slot = random.pick(system.slots);
      const entrance = `process ${slot.pid}`;
      const outcome = await post(slot, 'triggers', { body });
      if (outcome === 'confirmed' || outcome === 'unconfirmed')
        outages.note(entrance, outcome === 'confirmed');
      return outcome === 'confirmed';
    },
  };
}

/** Publishes as a careful API would: mandatory, with confirms, and on a new connection after any doubt. */
export function amqpEntrance(system: System, random: Random, outages: Outages): Entrance {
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
      outages.note('AMQP', isConfirmed);
      if (!isConfirmed) close();
      return isConfirmed;
    },
  };
}
