import { hash } from 'node:crypto';
import { Queue } from '@roomcast/shared';

/** A longer id is kept as its digest, which is longer than this too and so equals no other id. */
const LONGEST_KEPT_ID = 40;

/** The ids of the latest triggers. What it holds depends on the log alone, so all nodes drop the same ones. */
export class SeenIds {
  readonly #lastOffsets = new Map<string, number>();
  readonly #ids = new Queue<string>();
  readonly #offsets = new Queue<number>();

  constructor(private capacity: number) {}

  /** Notes the id, and says whether it is a repeat. */
  repeats(id: string, offset: number): boolean {
    const key = id.length > LONGEST_KEPT_ID ? hash('sha256', id, 'base64') : id;
    const isRepeat = this.#lastOffsets.has(key);
    this.#lastOffsets.set(key, offset);
    this.#ids.push(key);
    this.#offsets.push(offset);
    if (this.#ids.length > this.capacity) this.#forgetOldest();
    return isRepeat;
  }

  resize(capacity: number): void {
    this.capacity = capacity;
    while (this.#ids.length > capacity) this.#forgetOldest();
  }

  forgetUpTo(offset: number): void {
    while ((this.#offsets.at(0) ?? Infinity) <= offset) this.#forgetOldest();
  }

  #forgetOldest(): void {
    const id = this.#ids.shift() as string;
    if (this.#lastOffsets.get(id) === this.#offsets.shift()) this.#lastOffsets.delete(id);
  }
}
