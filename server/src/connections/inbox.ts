import { Queue } from '../queue.ts';
import type { Settings } from '../settings/index.ts';

type InboxSettings = Pick<Settings, 'frameRate' | 'frameBurst' | 'maxWaitingBytes'>;

const BYTES_PER_REQUEST = 256;
/** A client that is refused this often without a pause is not going to slow down. */
const MAX_REFUSALS = 20_000;
/** Frames that have waited get this much of a turn. */
const RESUME_MS = 8;

/** Meters one client's frames, and keeps them in order while they can't be answered yet. */
export class Inbox {
  #allowance: number;
  #meteredAt = performance.now();
  #refusals = 0;
  #isPaused = false;
  #parked: Queue<{ work: () => void; bytes: number }> | undefined;
  #parkedBytes = 0;

  constructor(private readonly settings: InboxSettings) {
    this.#allowance = settings.frameBurst;
  }

  /** The settings that the client has gone too far past, if it has. */
  get overrun(): string | undefined {
    if (this.#refusals > MAX_REFUSALS) return 'ROOMCAST_FRAME_RATE, ROOMCAST_FRAME_BURST';
    return this.#parkedBytes > this.settings.maxWaitingBytes ? 'ROOMCAST_MAX_WAITING_BYTES' : undefined;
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
    if (!this.#isPaused && !this.#parked) return work();
    (this.#parked ??= new Queue()).push({ work, bytes });
    this.#parkedBytes += bytes + BYTES_PER_REQUEST;
  }

  pause(): void {
    this.#isPaused = true;
  }

  resume(): void {
    if (!this.#isPaused) return;
    this.#isPaused = false;
    this.#drain();
  }

  /** Any of the work may pause the inbox again. */
  #drain(): void {
    const deadline = performance.now() + RESUME_MS;
    while (!this.#isPaused) {
      const next = this.#parked?.shift();
      if (!next) return void (this.#parked = undefined);
      this.#parkedBytes -= next.bytes + BYTES_PER_REQUEST;
      next.work();
      if (performance.now() >= deadline) return void setImmediate(() => this.#drain());
    }
  }
}
