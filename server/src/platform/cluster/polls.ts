export interface Answers<Value> {
  answers: { node: string; value: Value }[];
  /** Members that did not answer in time, or failed to. */
  missing: string[];
}

interface Poll extends Answers<unknown> {
  awaited: Set<string>;
  finish(): void;
}

/** The questions that wait for other nodes' answers. Each ends by its deadline, which bounds their number. */
export class Polls {
  readonly #open = new Map<number, Poll>();
  // Starting from the time keeps a late answer to an earlier process from being taken for one of ours.
  #lastId = Date.now();

  open(nodes: string[], timeoutMs: number): { id: number; result: Promise<Answers<unknown>> } {
    const id = ++this.#lastId;
    const result = new Promise<Answers<unknown>>((resolve) => {
      const timer = setTimeout(() => poll.finish(), timeoutMs);
      const poll: Poll = {
        awaited: new Set(nodes),
        answers: [],
        missing: [],
        finish: () => {
          clearTimeout(timer);
          this.#open.delete(id);
          resolve({ answers: poll.answers, missing: [...poll.missing, ...poll.awaited] });
        },
      };
      this.#open.set(id, poll);
    });
    return { id, result };
  }

  /** Records a node's answer, or with none that it won't give one. */
  settle(id: number, node: string, answer?: { value: unknown }): void {
    const poll = this.#open.get(id);
    if (!poll?.awaited.delete(node)) return;
    if (answer) poll.answers.push({ node, value: answer.value });
    else poll.missing.push(node);
    if (poll.awaited.size === 0) poll.finish();
  }

  stopAwaiting(node: string): void {
    for (const id of this.#open.keys()) this.settle(id, node);
  }

  finish(id: number): void {
    this.#open.get(id)?.finish();
  }

  finishAll(): void {
    for (const poll of this.#open.values()) poll.finish();
  }
}
