import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../logger.ts';
import { waitAtMost, waitUntil } from '../waiting.ts';
import type { Bus, Message } from './bus.ts';
import { ClusterClock } from './clock.ts';
import { Membership } from './membership.ts';
import { Polls, type Answers } from './polls.ts';

const HEARTBEAT_MS = 1000;
const ANSWER_TIMEOUT_MS = 3000;
/** How long after its first heartbeat a new node allows the others to greet it. */
const GREETING_MS = 300;
/** A new node leads only after this many heartbeats have come back, or the broker has been away this long. */
const BEATS_BEFORE_LEADING = 3;
const LEAD_UNHEARD_AFTER_MS = 15_000;

type Handler = (payload: never, from: string) => unknown;

export interface AskOptions {
  /** Ask this node only. */
  node?: string;
  timeoutMs?: number;
}

export type Ask<Input, Value> = (input: Input, options?: AskOptions) => Promise<Answers<Value>>;

/** The nodes that share a broker and prefix. With no bus it is this node alone. Payloads are plain JSON. */
export class Cluster extends Membership {
  readonly clock: ClusterClock;
  readonly #logger: Logger;
  readonly #bus: Bus | undefined;
  #timer: NodeJS.Timeout | undefined;
  readonly #handlers = new Map<string, Handler>();
  readonly #polls = new Polls();
  #echoes = 0;
  readonly #greeted: Promise<void> | undefined;
  #isClosed = false;

  constructor(nodeId: string, logger: Logger, openBus?: (listener: (message: Message) => void) => Bus) {
    super({ id: nodeId, startedAt: Date.now(), host: hostname() });
    // Many parts follow who joins and leaves, each for as long as the node runs.
    this.setMaxListeners(0);
    this.#logger = logger;
    this.clock = new ClusterClock(nodeId);
    this.on('left', ({ id }) => {
      this.#polls.stopAwaiting(id);
      this.clock.forget(id);
    });
    this.#bus = openBus?.((message) => this.#receive(message));
    if (this.#bus) this.#greeted = this.#greet(this.#bus);
  }

  /**
   * Whether this node, being the oldest, does the duties that one node does for all. Check it each time.
   * There can be none for some seconds, and two while one is cut off, so a duty must bear repeating.
   */
  get isLeader(): boolean {
    const knowsTheOthers =
      !this.#bus ||
      this.#echoes >= BEATS_BEFORE_LEADING ||
      (this.#echoes === 0 && Date.now() - this.self.startedAt > LEAD_UNHEARD_AFTER_MS);
    return knowsTheOthers && this.members[0] === this.self;
  }

  /** Declares how this node answers a question, and returns the way to put it to all nodes. */
  question<Input, Value>(name: string, answer: (input: Input) => Value | Promise<Value>): Ask<Input, Value> {
    this.#declare(name, answer);
    return async (input, { node, timeoutMs = ANSWER_TIMEOUT_MS } = {}) => {
      const { id } = this.self;
      const answerHere = async (): Promise<Answers<Value>['answers']> =>
        (node ?? id) === id ? [{ node: id, value: await answer(input) }] : [];
      const [own, others] = await Promise.all([answerHere(), this.#poll(name, input, node, timeoutMs)]);
      return { answers: [...own, ...(others as Answers<Value>).answers], missing: others.missing };
    };
  }

  /** Declares what this node does on a notice, and returns the way to tell all nodes. Others may miss it. */
  notice<Payload>(name: string, hear: (payload: Payload, from: string) => void): (payload: Payload) => void {
    this.#declare(name, hear);
    return (payload) => {
      hear(payload, this.self.id);
      if (this.members.length > 1) void this.#send({ type: 'notice', from: this.self.id, name, payload });
    };
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearInterval(this.#timer);
    this.#polls.finishAll();
    // If the broker is slow, the others find out by the silence.
    await waitAtMost(HEARTBEAT_MS, this.#send({ type: 'goodbye', from: this.self.id }));
  }

  #declare(name: string, handler: Handler): void {
    if (this.#handlers.has(name)) throw new Error(`The cluster already has a message named ${name}`);
    this.#handlers.set(name, handler);
  }

  async #poll(
    name: string,
    payload: unknown,
    only: string | undefined,
    timeoutMs: number,
  ): Promise<Answers<unknown>> {
    await this.#greeted;
    const asked = only === undefined ? this.members.map(({ id }) => id) : [only];
    const nodes = asked.filter((id) => id !== this.self.id);
    if (nodes.length === 0) return { answers: [], missing: [] };

    const { id, result } = this.#polls.open(nodes, timeoutMs);
    const audible = new Set(this.members.map((member) => member.id));
    for (const node of this.silent) audible.delete(node);
    for (const node of nodes) if (!audible.has(node)) this.#polls.settle(id, node);
    void this.#send({ type: 'question', from: this.self.id, id, name, payload }, only).then((sent) => {
      if (!sent) this.#polls.finish(id);
    });
    return result;
  }

  /** Resolves once the others have had time to greet this node, so that its first question leaves none out. */
  async #greet(bus: Bus): Promise<void> {
    await waitUntil(() => bus.isOpen || this.#isClosed, ANSWER_TIMEOUT_MS);
    if (this.#isClosed) return;
    this.#timer = setInterval(() => this.#beat(false), HEARTBEAT_MS).unref();
    this.#beat(true);
    await sleep(GREETING_MS);
  }

  #beat(greeting: boolean, to?: string): void {
    const { id: from, startedAt, host } = this.self;
    void this.#send({ type: 'heartbeat', from, startedAt, host, greeting, clock: this.clock.read() }, to);
  }

  async #send(message: Message, to?: string): Promise<boolean> {
    try {
      await this.#bus?.send(message, to);
      return true;
    } catch (error) {
      this.#logger.debug({ err: error }, 'could not reach the other nodes');
      return false;
    }
  }

  #receive(message: Message): void {
    const { from } = message;
    if (from === this.self.id) {
      if (message.type !== 'heartbeat') return;
      this.#echoes++;
      this.heardSelf();
    } else if (message.type === 'heartbeat') {
      if (message.greeting && !this.#isClosed) this.#beat(false, from);
      this.heard({ id: from, startedAt: message.startedAt, host: message.host });
      if (message.clock) this.clock.hear(from, message.clock);
    } else if (message.type === 'goodbye') {
      this.heardGoodbye(from);
    } else if (message.type === 'answer') {
      this.#polls.settle(message.id, from, message.failed ? undefined : { value: message.payload });
    } else {
      void this.#handle(message);
    }
  }

  async #handle(message: Extract<Message, { name: string }>): Promise<void> {
    const handler = this.#handlers.get(message.name);
    let outcome: { failed: boolean; payload?: unknown } = { failed: true };
    try {
      if (handler)
        outcome = { failed: false, payload: await handler(message.payload as never, message.from) };
    } catch (error) {
      this.#logger.warn({ err: error, name: message.name }, "could not handle another node's message");
    }
    if (message.type === 'notice') return;
    await this.#send({ type: 'answer', from: this.self.id, id: message.id, ...outcome }, message.from);
  }
}
