import { setTimeout as sleep } from 'node:timers/promises';
import type { EncodedTrigger } from './encode.ts';
import { BodyLimit, pauseAfter, type Transport } from './transport.ts';
import type { PublishError } from './types.ts';

interface Call {
  readonly triggers: readonly EncodedTrigger[];
  /** In a list, with a comma or a bracket after each trigger. */
  readonly bytes: number;
  readonly madeAt: number;
  wasTried: boolean;
  resolve(): void;
  reject(error: unknown): void;
}

/** A node checks a list of this length in one turn, and appends it in one piece. */
const MAX_LIST_LENGTH = 500;
/** Well below the default limit of a node, and of nginx in front of it. */
const MAX_LIST_BYTES = 256 * 1024;

/**
 * Sends calls in the order in which they were made, with one request under way. The calls that wait for it join into
 * the next list, so a lone call leaves at once. Whoever adds calls bounds their number.
 */
export class TriggerQueue {
  #calls: Call[] = [];
  #isSending = false;
  #maxBytes = MAX_LIST_BYTES;
  /** Halves while a list is refused as invalid, until the call at fault is alone, and doubles again afterwards. */
  #maxCalls = MAX_LIST_LENGTH;
  #failures = 0;

  constructor(
    private readonly transport: () => Promise<Transport>,
    private readonly times: { readonly retryFor: number; readonly timeout: number },
  ) {}

  /** A call's triggers always travel in one request, so that all are taken or none. */
  send(triggers: readonly EncodedTrigger[]): Promise<void> {
    const bytes = triggers.reduce((sum, { text }) => sum + Buffer.byteLength(text) + 1, 0);
    return new Promise((resolve, reject) => {
      this.#calls.push({ triggers, bytes, madeAt: performance.now(), wasTried: false, resolve, reject });
      if (!this.#isSending) void this.#sendAll();
    });
  }

  async #sendAll(): Promise<void> {
    this.#isSending = true;
    while (this.#calls.length > 0) {
      // This wait is no longer than a microtask, and lets the calls of one turn leave together.
      const transport = await this.transport();
      const list = this.#nextList();
      try {
        await transport.send({ triggers: list.flatMap((call) => call.triggers) });
        for (const call of this.#calls.splice(0, list.length)) call.resolve();
        this.#maxCalls = Math.min(MAX_LIST_LENGTH, this.#maxCalls * 2);
        this.#failures = 0;
      } catch (error) {
        await this.#handleFailure(list, error as PublishError);
      }
    }
    this.#isSending = false;
  }

  /** The first call, whatever its size, and those after it that fit. They stay in the queue until they are settled. */
  #nextList(): Call[] {
    const list: Call[] = [];
    let [length, bytes] = [0, 1];
    for (const call of this.#calls) {
      length += call.triggers.length;
      bytes += call.bytes;
      const fits = list.length < this.#maxCalls && length <= MAX_LIST_LENGTH && bytes <= this.#maxBytes;
      if (!fits && list.length > 0) break;
      list.push(call);
    }
    return list;
  }

  async #handleFailure(list: Call[], error: PublishError): Promise<void> {
    if (error.code === 'unavailable') return this.#waitOrGiveUp(list, error);
    if (error.code === 'invalid' && list.length > 1) {
      // A node takes nothing of a list that it refuses.
      if (error.cause instanceof BodyLimit) this.#maxBytes = Math.min(this.#maxBytes, error.cause.bytes);
      this.#maxCalls = Math.ceil(list.length / 2);
      return;
    }
    for (const call of this.#calls.splice(0, list.length)) call.reject(error);
  }

  async #waitOrGiveUp(list: Call[], error: PublishError): Promise<void> {
    const { retryFor, timeout } = this.times;
    const [now, pause] = [performance.now(), pauseAfter(error, ++this.#failures)];
    for (const call of list) call.wasTried = true;
    // A call that has not had its turn gets the time of one attempt, and not that of every list before it.
    const isOver = ({ wasTried, madeAt }: Call): boolean =>
      wasTried ? now + pause > madeAt + retryFor : now > madeAt + Math.max(retryFor, timeout);
    for (const call of this.#calls.filter(isOver)) call.reject(error);
    this.#calls = this.#calls.filter((call) => !isOver(call));
    if (this.#calls[0]?.wasTried) await sleep(pause);
    else this.#failures = 0;
  }
}
