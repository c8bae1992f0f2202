/** Measures for how long an entrance turns senders away without a break. */
export class Outages {
  /** When each entrance first failed since its last success. One that has never had a success is still starting. */
  readonly #failingSince = new Map<string, number | undefined>();
  #longestMs = 0;

  note(entrance: string, isConfirmed: boolean, atMs = performance.now()): void {
    if (isConfirmed) return void this.#failingSince.set(entrance, undefined);
    if (!this.#failingSince.has(entrance)) return;
    const since = this.#failingSince.get(entrance) ?? atMs;
    this.#failingSince.set(entrance, since);
    this.#longestMs = Math.max(this.#longestMs, atMs - since);
  }

  /** The longest outage since the last call, from its first failed attempt to its last. */
  takeLongestMs(): number {
    const longestMs = this.#longestMs;
    this.#longestMs = 0;
    for (const entrance of this.#failingSince.keys()) this.#failingSince.set(entrance, undefined);
    return longestMs;
  }
}
