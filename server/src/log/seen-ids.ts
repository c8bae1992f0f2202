import { hash, randomInt } from 'node:crypto';
import { Queue } from '@roomcast/shared';

/** An id is kept as its length and a byte for each character. One that does not fit is kept as its digest. */
const SLOT_BYTES = 44;
const SLOT_WORDS = SLOT_BYTES / 4;
const DIGEST = 0xff;
/** An entry fills one line of the CPU's cache: the slot, its hash, and two doubles. */
const ENTRY_WORDS = 16;
const HASH = SLOT_WORDS;
const [OFFSET, EARLIER] = [6, 7];
const UNLINKED = -1;
const PAGE_ENTRIES = 1024;
/** A bucket's lowest byte has a bit set for each of its ids, so most new ones need not be looked for in its chain. */
const BUCKET_MARKS = 256;
/** Growing holds delivery up, so it is done while there are few ids to move. */
const GROWTH = 16;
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

function hashSlot(): number {
  let mixed = SEED;
  for (let word = 0; word < SLOT_WORDS; word++) {
    mixed = Math.imul(mixed ^ slotWords[word]!, 0x5bd1e995);
    mixed ^= mixed >>> 15;
  }
  return mixed;
}

/** Two views of the same entries. */
class Page {
  readonly words = new Int32Array(PAGE_ENTRIES * ENTRY_WORDS);
  readonly doubles = new Float64Array(this.words.buffer);
}

/** Where an id's entry starts in its page. The mask holds for numbers past 32 bits too. */
const wordOf = (number: number): number => (number & (PAGE_ENTRIES - 1)) * ENTRY_WORDS;
const doubleOf = (number: number): number => wordOf(number) >> 1;

/**
 * The ids of the latest triggers. What it holds depends on the log alone, so all nodes drop the same ones.
 * They are in pages outside the heap: as a Map, a full one would be most of the garbage collector's work.
 * Ids are numbered from 1, and each bucket is a chain from its newest back to the first that has been forgotten.
 */
export class SeenIds {
  #oldest = 1;
  #next = 1;
  readonly #pages = new Queue<Page>();
  #droppedPages = 0;
  /** The last page that was dropped. A new one costs a page fault for every 4 KiB. */
  #spare: Page | undefined;
  /** The newest id of each, times `BUCKET_MARKS`, plus its marks. The number of buckets is a power of two. */
  #buckets = new Float64Array(PAGE_ENTRIES);

  constructor(private capacity: number) {}

  /** Notes the id, and says whether it is a repeat. */
  repeats(id: string, offset: number): boolean {
    if (this.#next - this.#oldest === this.#buckets.length) this.#growBuckets();
    fillSlot(id);
    const number = this.#next++;
    const mixed = hashSlot();
    if (number >= (this.#droppedPages + this.#pages.length) * PAGE_ENTRIES) this.#addPage();
    const page = this.#pageOf(number);
    const at = wordOf(number);
    for (let word = 0; word < SLOT_WORDS; word++) page.words[at + word] = slotWords[word]!;
    page.words[at + HASH] = mixed;
    page.doubles[doubleOf(number) + OFFSET] = offset;
    const isRepeat = this.#link(number) && this.#unlinkEarlierCopy(number, mixed);
    this.resize(this.capacity);
    return isRepeat;
  }

  resize(capacity: number): void {
    this.capacity = capacity;
    this.#oldest = Math.max(this.#oldest, this.#next - capacity);
  }

  forgetUpTo(offset: number): void {
    while (this.#oldest < this.#next && this.#read(this.#oldest, OFFSET) <= offset) this.#oldest++;
  }

  #pageOf(number: number): Page {
    return this.#pages.at(Math.floor(number / PAGE_ENTRIES) - this.#droppedPages)!;
  }

  #read(number: number, field: number): number {
    return this.#pageOf(number).doubles[doubleOf(number) + field]!;
  }

  #addPage(): void {
    for (; (this.#droppedPages + 1) * PAGE_ENTRIES <= this.#oldest; this.#droppedPages++)
      this.#spare = this.#pages.shift();
    this.#pages.push(this.#spare ?? new Page());
    this.#spare = undefined;
  }

  /** Makes the id the newest of its bucket, and tells whether that may hold it already. */
  #link(number: number): boolean {
    const { words, doubles } = this.#pageOf(number);
    const mixed = words[wordOf(number) + HASH]!;
    const bucket = mixed & (this.#buckets.length - 1);
    const mark = 1 << (mixed >>> 29);
    const earlier = Math.floor(this.#buckets[bucket]! / BUCKET_MARKS);
    const marks = earlier < this.#oldest ? 0 : this.#buckets[bucket]! & (BUCKET_MARKS - 1);
    doubles[doubleOf(number) + EARLIER] = earlier;
    this.#buckets[bucket] = number * BUCKET_MARKS + (marks | mark);
    return (marks & mark) !== 0;
  }

  /** Tells whether its chain held what is in `slot` before. That copy goes, so that repeats make no long chain. */
  #unlinkEarlierCopy(number: number, mixed: number): boolean {
    for (let later = number, other; (other = this.#read(later, EARLIER)) >= this.#oldest; later = other) {
      if (!this.#holdsSlot(other, mixed)) continue;
      this.#pageOf(later).doubles[doubleOf(later) + EARLIER] = this.#read(other, EARLIER);
      this.#pageOf(other).doubles[doubleOf(other) + EARLIER] = UNLINKED;
      return true;
    }
    return false;
  }

  #holdsSlot(number: number, mixed: number): boolean {
    const { words } = this.#pageOf(number);
    const at = wordOf(number);
    if (words[at + HASH] !== mixed) return false;
    for (let word = 0; word < SLOT_WORDS; word++) if (words[at + word] !== slotWords[word]) return false;
    return true;
  }

  #growBuckets(): void {
    const enough = 2 ** Math.ceil(Math.log2(this.capacity + 1));
    this.#buckets = new Float64Array(Math.min(GROWTH * this.#buckets.length, enough));
    for (let number = this.#oldest; number < this.#next; number++)
      if (this.#read(number, EARLIER) !== UNLINKED) this.#link(number);
  }
}
