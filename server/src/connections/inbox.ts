import type { Settings } from '../settings/index.ts';

type InboxSettings = Pick<Settings, 'frameRate' | 'frameBurst' | 'maxWaitingBytes'>;

const BYTES_PER_REQUEST = 256;
/** A client that is refused this often without a pause is not going to slow down. */
const MAX_REFUSALS = 20_000;

/** Meters one client's frames, and keeps them in order while they can't be answered yet. */
export class Inbox {
  #allowance: number;
  #meteredAt = performance.now();
  #refusals = 0;
  #parked: (() => void)[] | undefined;
  #parkedBytes = 0;

  constructor(private readonly settings: InboxSettings) {
    this.#allowance = settings.frameBurst;
  }

  get isOverrun(): boolean {
    return this.#refusals > MAX_REFUSALS || this.#parkedBytes > this.settings.maxWaitingBytes;
  }

  /** Whether the client is within its rate. `cost` is in frames. */
  spend(cost = 1): boolean {
    const { frameRate, frameBurst } = this.settings;
    const now = performance.now();
    this.#allowance = Math.min(frameBurst, this.#allowance + ((now - this.#meteredAt) / 1000) * frameRate);
    this.#meteredAt = now;
    if (this.#allowance === frameBurst) this.#refusals = 0;
    const isAllowed = this.#allowance >= Math.min(cost, frameBurst);
    if (isAllowed) this.#allowance -= Math.min(cost, frameBurst);
    else this.#refusals++;
    return isAllowed;
  }

  /** Runs the work now, or after `resume`. */
  run(work: () => void, bytes: number): void {
    if (!this.#parked) return work();
    this.#parked.push(work);
    this.#parkedBytes += bytes + BYTES_PER_REQUEST;
  }

  pause(): void {
    this.#parked ??= [];
  }

  resume(): void {
    const parked = this.#parked ?? [];
    this.#parked = undefined;
    this.#parkedBytes = 0;
    for (const work of parked) work();
  }
}
