import { hash, randomInt } from 'node:crypto';

/** An id is kept as its length and a byte for each character. One that does not fit is kept as its digest. */
const SLOT_BYTES = 44;
const SLOT_WORDS = SLOT_BYTES / 4;
const DIGEST = 0xff;
const LEAST_SLOTS = 1024;
/** So that no sender can pick ids that share a bucket. */
const SEED = randomInt(2 ** 31);

const slot = Buffer.alloc(SLOT_BYTES);
const slotWords = new Int32Array(slot.buffer, slot.byteOffset, SLOT_WORDS);

function fillSlot(id: string): void {
  slotWords.fill(0);
  const { length } = id;
  let codes = length < SLOT_BYTES ? 0 : 0x100;
  for (let at = 0; at < length && codes <= 0xff; at++) codes |= slot[at + 1] = id.charCodeAt(at);
  slot[0] = length;
  if (codes <= 0xff) return;
  slotWords.fill(0);
  slot[0] = DIGEST;
  hash('sha256', Buffer.from(id, 'utf16le'), 'buffer').copy(slot, 1);
}

/**
 * The ids of the latest triggers. What it holds depends on the log alone, so all nodes drop the same ones.
 * It is a ring outside the heap: as a Map, a full one would be most of the garbage collector's work.
 * Ids are numbered from 1, and each bucket is a chain from its newest back to the first that has been forgotten.
 */
export class SeenIds {
  #oldest = 1;
  #next = 1;
  #words = new Int32Array(LEAST_SLOTS * SLOT_WORDS);
  #offsets = new Float64Array(LEAST_SLOTS);
  #earlier = new Float64Array(LEAST_SLOTS);
  #newest = new Float64Array(LEAST_SLOTS);

  constructor(private capacity: number) {}

  /** Notes the id, and says whether it is a repeat. */
  repeats(id: string, offset: number): boolean {
    if (this.#next - this.#oldest === this.#offsets.length) this.#grow();
    fillSlot(id);
    const isRepeat = this.#add(offset);
    this.resize(this.capacity);
    return isRepeat;
  }

  resize(capacity: number): void {
    this.capacity = capacity;
    this.#oldest = Math.max(this.#oldest, this.#next - capacity);
  }

  forgetUpTo(offset: number): void {
    while (this.#oldest < this.#next && this.#offsets[this.#placeOf(this.#oldest)]! <= offset) this.#oldest++;
  }

  /** The ring's length is a power of two, so this holds for numbers past 32 bits too. */
  #placeOf(number: number): number {
    return number & (this.#offsets.length - 1);
  }

  /** Adds what is in `slot`, and tells whether it was there. */
  #add(offset: number): boolean {
    const place = this.#placeOf(this.#next);
    let mixed = SEED;
    for (let word = 0; word < SLOT_WORDS; word++) {
      this.#words[place * SLOT_WORDS + word] = slotWords[word]!;
      mixed = Math.imul(mixed ^ slotWords[word]!, 0x5bd1e995);
      mixed ^= mixed >>> 15;
    }
    const bucket = this.#placeOf(mixed);
    this.#offsets[place] = offset;
    this.#earlier[place] = this.#newest[bucket]!;
    this.#newest[bucket] = this.#next++;
    for (let later = place; this.#earlier[later]! >= this.#oldest;) {
      const other = this.#placeOf(this.#earlier[later]!);
      if (this.#holdsSlot(other)) {
        // So that repeats of one id make no long chain.
        this.#earlier[later] = this.#earlier[other]!;
        return true;
      }
      later = other;
    }
    return false;
  }

  #holdsSlot(place: number): boolean {
    for (let word = 0; word < SLOT_WORDS; word++)
      if (this.#words[place * SLOT_WORDS + word] !== slotWords[word]) return false;
    return true;
  }

  #grow(): void {
    const [words, offsets, end] = [this.#words, this.#offsets, this.#next];
    const slots = 2 * offsets.length;
    this.#words = new Int32Array(slots * SLOT_WORDS);
    this.#offsets = new Float64Array(slots);
    this.#earlier = new Float64Array(slots);
    this.#newest = new Float64Array(slots);
    for (this.#next = this.#oldest; this.#next < end;) {
      const place = this.#next & (offsets.length - 1);
      for (let word = 0; word < SLOT_WORDS; word++) slotWords[word] = words[place * SLOT_WORDS + word]!;
      this.#add(offsets[place]!);
    }
  }
}
