/** Long enough for an operator, or a scrape, to see something that was over in a moment. */
const DEFAULT_MS = 5 * 60_000;

/** The latest of some kind of trouble, which health goes on showing for a while after it has passed. */
export class RecentProblem {
  #latest: string | undefined;
  #until = 0;

  constructor(private readonly lastsMs = DEFAULT_MS) {}

  get current(): string | undefined {
    return performance.now() < this.#until ? this.#latest : undefined;
  }

  note(problem: string): void {
    [this.#latest, this.#until] = [problem, performance.now() + this.lastsMs];
  }
}
