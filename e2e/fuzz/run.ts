// Feeds rounds of inputs to a node that it starts itself, with a capped heap.
import { connect } from 'amqplib';
import { connectSocketIo, startApi, startNode, uniquePrefix, waitFor } from '@roomcast/testing';
import { GRANT_SETTINGS, GrantFuzzer } from './grants.ts';
import { roundOf, type Body, type Visit } from './inputs.ts';
import { HANG_MS, Visitor, type Ledger } from './visitor.ts';

export interface FuzzOptions {
  readonly amqpUrl: string;
  readonly seed: number;
  readonly inputs: number;
  onRound?(inputs: number): void;
  /** Changes a reply behind the oracle's back, to show that a leak is noticed. */
  tamper?(reply: string): string;
}

export interface FuzzResult {
  readonly figures: Record<string, number>;
  /** The run ends with the first round that has any. */
  readonly violations: string[];
}

const HEAP_MIB = 128;
const KEY = 'the-key-of-the-fuzz-run';
const WITNESS_ROOM = { witness: 'a room that no input names' };
const HTTP_STATUSES = [200, 202, 400, 413];

export async function runFuzz(options: FuzzOptions): Promise<FuzzResult> {
  const { amqpUrl, seed } = options;
  const prefix = uniquePrefix();
  const exchanges = { current: `${prefix}.triggers`, legacy: `${prefix}-legacy` };
  const figures = {
    frames: 0,
    triggers: 0,
    replies: 0,
    admitted: 0,
    refusedTriggers: 0,
    deliveries: 0,
    streams: 0,
    streamEvents: 0,
    signals: 0,
    memberLists: 0,
  };
  const ledger: Ledger = { triggers: new Map(), visits: new Map(), violations: [], figures };
  const { violations } = ledger;
  const replies = new Map<string, Visit['reply']>();

  const api = await startApi();
  api.users.set('witness', { allowed_rooms: [WITNESS_ROOM] });
  api.handler = ({ headers }, response) => {
    const reply = replies.get(headers.authorization ?? '');
    if (!reply) return false;
    const bytes = Buffer.from(options.tamper?.(reply.text) ?? reply.text);
    response.statusCode = reply.status;
    if (reply.isCutShort) response.write(bytes, () => response.destroy());
    else response.end(bytes);
    return true;
  };
  const node = await startNode(
    {
      ROOMCAST_API_URL: api.url,
      ROOMCAST_API_KEYS: KEY,
      ROOMCAST_AMQP_URL: amqpUrl,
      ROOMCAST_PREFIX: prefix,
      ROOMCAST_LEGACY_EXCHANGE: exchanges.legacy,
      ...GRANT_SETTINGS,
      ROOMCAST_CONNECT_LIMIT: '0',
      ROOMCAST_HISTORY_BYTES: '16MiB',
      // A busy machine is no finding.
      ROOMCAST_CONFIRM_TIMEOUT: `${HANG_MS}ms`,
      ROOMCAST_AMQP_HEARTBEAT: `${HANG_MS}ms`,
    },
    { nodeArgs: [`--max-old-space-size=${HEAP_MIB}`] },
  );
  await node.ready(HANG_MS);
  const grants = new GrantFuzzer(node.url, api, violations);
  const broker = await connect(amqpUrl);
  const channel = await broker.createChannel();
  const witness = await connectSocketIo(node.url, { token: 'witness', reconnection: false });
  let since = String((await witness.subscribe(WITNESS_ROOM, 1)).position);

  async function send({ entrance, isLegacy, bytes, text, ...labels }: Body): Promise<void> {
    const { contentType, contentEncoding } = labels;
    figures.triggers++;
    if (entrance === 'amqp') {
      const exchange = isLegacy ? exchanges.legacy : exchanges.current;
      return void channel.publish(exchange, '*', bytes, { contentType, contentEncoding });
    }
    const response = await fetch(node.url + (isLegacy ? '/trigger/' : '/api/v1/triggers'), {
      method: 'POST',
      headers: {
        authorization: `Bearer ${KEY}`,
        ...(contentType && { 'content-type': contentType }),
        ...(contentEncoding && { 'content-encoding': contentEncoding }),
      },
      body: new Uint8Array(bytes),
      signal: AbortSignal.timeout(HANG_MS),
    });
    const answer = await response.text();
    if (!response.ok) figures.refusedTriggers++;
    if (!HTTP_STATUSES.includes(response.status)) violations.push(`${text} was answered with ${answer}`);
  }

  /** Resolves to a position after everything that was sent, once the node has read that far. */
  async function fence(round: number): Promise<string> {
    const trigger = JSON.stringify({ rooms: [WITNESS_ROOM], data: round });
    channel.publish(exchanges.current, '', Buffer.from(trigger));
    return (await waitFor(() => witness.publishes[round], 'the witness to get a trigger', HANG_MS)).position;
  }

  async function play(round: number): Promise<void> {
    const { visits, bodies } = roundOf(seed, round);
    for (const { triggers } of bodies) triggers.forEach((each) => ledger.triggers.set(...each));
    replies.clear();
    ledger.visits.clear();
    const visitors = visits.map((visit, index) => {
      replies.set(`Token ${round}-${index}`, visit.reply);
      ledger.visits.set(visit.serial, visit);
      return new Visitor(node.url, `${round}-${index}`, visit, ledger);
    });
    await Promise.all(visitors.map((visitor) => visitor.greeted().then(() => visitor.request(since))));
    figures.replies += visits.length;
    await Promise.all(bodies.map(send));
    const end = await fence(round);
    await Promise.all(visitors.map((visitor) => visitor.request(since).then(() => visitor.leave())));
    await grants.play(seed, round);
    since = end;
    api.requests.length = 0;
  }

  const inputs = (): number => figures.frames + figures.triggers + figures.replies + figures.streams;
  for (let round = 0; inputs() < options.inputs && violations.length === 0; round++) {
    await play(round).catch((error: Error) => violations.push(error.message));
    // Whatever is not a line of the log comes from Node itself, as a crash does.
    const alarms = node.logs.splice(0).filter(({ level }) => level !== 'info' && level !== 'warn');
    violations.push(...alarms.map((line) => `the node printed ${JSON.stringify(line)}`));
    if (violations.length > 0) violations.unshift(`seed ${seed}, round ${round}`);
    options.onRound?.(inputs());
  }
  if (violations.length === 0) await node.ready(HANG_MS);
  witness.close();
  await Promise.all([node.stop(), api.stop(), broker.close()]);
  return { figures: { inputs: inputs(), ...figures, ...grants.figures }, violations };
}
