/** A node appends a marker every 2 s at least, so a longer step is an outage, or a clock that has jumped. */
const MAX_STEP_MS = 10_000;
const MAX_CLOCKS = 32;

/** The markers of nodes whose clocks agree. */
interface MarkerClock {
  latest: number;
  /** Added to one of its times, this gives the log's. */
  readonly shift: number;
}

/**
 * How much time has passed in the log, judged from its markers alone. It follows the steps that clocks take, never
 * what they show, so a clock that is wrong or jumps moves nothing. It stands still while no node appends markers.
 */
export class LogTime {
  #elapsed = 0;
  #clocks: MarkerClock[] = [];

  /** Takes a marker's time, and gives the milliseconds since this node's first marker. */
  advance(time: number): number {
    const distance = ({ latest }: MarkerClock): number => Math.abs(time - latest);
    const [nearest] = this.#clocks.toSorted((one, other) => distance(one) - distance(other));
    if (nearest && distance(nearest) <= MAX_STEP_MS) {
      nearest.latest = Math.max(nearest.latest, time);
      this.#elapsed = Math.max(this.#elapsed, time + nearest.shift);
    } else {
      this.#clocks.push({ latest: time, shift: this.#elapsed - time });
    }
    const isRunning = ({ latest, shift }: MarkerClock): boolean =>
      this.#elapsed - (latest + shift) <= MAX_STEP_MS;
    this.#clocks = this.#clocks.filter(isRunning).slice(-MAX_CLOCKS);
    return this.#elapsed;
  }
}
