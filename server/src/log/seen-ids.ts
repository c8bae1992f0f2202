import { Queue } from '@roomcast/shared';

/** The ids of the latest triggers. What it holds depends on the log alone, so all nodes drop the same ones. */
export class SeenIds {
  readonly #lastOffsets = new Map<string, number>();
  readonly #ids = new Queue<string>();
  readonly #offsets = new Queue<number>();

  constructor(private capacity: number) {}

  /** Notes the id, and says whether it is a repeat. */
  repeats(id: string, offset: number): boolean {
    const isRepeat = this.#lastOffsets.has(id);
    this.#lastOffsets.set(id, offset);
    this.#ids.push(id);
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
