// Finds the rooms in history that may reach a subscription, at 8 bytes for each value of a room.
import { randomInt } from 'node:crypto';
import { WILDCARD, type ParsedRoom, type WildcardMode } from '@roomcast/shared';

/** An entry is one number: a term's hash above these many places, and a place in the segment's text below. */
const PLACES = 2 ** 29;
const HASH_BITS = 24;
/** So that no client can pick a room whose terms collide with everyone's. */
const SEED = randomInt(2 ** 31);

function hashOf(text: string, start: number): number {
  let hash = start;
  for (let at = 0; at < text.length; at++) {
    hash = Math.imul(hash ^ text.charCodeAt(at), 0x5bd1e995);
    hash ^= hash >>> 15;
  }
  return Math.imul(hash, 0x2c1b3c6d);
}

const toTerm = (hash: number): number => (hash >>> (32 - HASH_BITS)) * PLACES;
const keyTerm = (key: string): number => toTerm(hashOf(key, SEED));
const valueTerm = (shape: number, place: number, value: string): number =>
  toTerm(hashOf(value, shape + Math.imul(place + 1, 0x9e3779b1)));

export function countTerms({ values }: ParsedRoom, mode: WildcardMode): number {
  return mode === 'literal' ? 1 : 1 + values.length;
}

/** A room that was sent in `literal` mode is found by its key alone. */
export function literalTerms(key: string): number[] {
  return [keyTerm(key)];
}

/** One that was sent in `expand` mode is found by its set of keys, and by each of its values. */
export function expandTerms({ shape, values }: ParsedRoom): number[] {
  const hash = hashOf(shape, SEED);
  return [toTerm(hash), ...values.map((value, place) => valueTerm(hash, place, value))];
}

/** What reaches a subscription has its `literal` term, or one term of every pair in `expand`. */
export interface Query {
  readonly literal: number;
  readonly expand: readonly (readonly [number, number])[];
}

export function queryFor({ key, shape, values }: ParsedRoom): Query {
  const hash = hashOf(shape, SEED);
  const expand: [number, number][] = [];
  for (const [place, value] of values.entries())
    if (value !== WILDCARD) expand.push([valueTerm(hash, place, value), valueTerm(hash, place, WILDCARD)]);
  if (expand.length === 0) expand.push([toTerm(hash), toTerm(hash)]);
  return { literal: keyTerm(key), expand };
}

/** The index of the first number that is at least `least`, or the length if there is none. */
export function firstAtLeast(sorted: ArrayLike<number>, least: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle]! < least) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The terms of one segment of history. Hashes can collide, so what it finds is still to be compared. */
export class HistoryIndex {
  #entries = new Float64Array(0);

  /** Each entry is a term plus the place of its room. */
  add(entries: readonly number[]): void {
    const [known, fresh] = [this.#entries, Float64Array.from(entries).sort()];
    const all = new Float64Array(known.length + fresh.length);
    let copied = 0;
    for (const [index, entry] of fresh.entries()) {
      const end = firstAtLeast(known, entry);
      if (end > copied) all.set(known.subarray(copied, end), copied + index);
      all[(copied = end) + index] = entry;
    }
    all.set(known.subarray(copied), copied + fresh.length);
    this.#entries = all;
  }

  /** The place of the first room at or after `from` that fits the query, or Infinity. */
  next({ literal, expand }: Query, from: number): number {
    const end = this.#next(literal, from);
    // Each value skips ahead to where it occurs, until all agree, so the rarest one sets the pace.
    for (let agreed = 0, turn = 0; agreed < expand.length && from < end; turn++) {
      const [same, any] = expand[turn % expand.length]!;
      const place = Math.min(this.#next(same, from), this.#next(any, from));
      agreed = place === from ? agreed + 1 : 1;
      from = place;
    }
    return Math.min(from, end);
  }

  /** The same backwards: the place of the last such room at or before `from`, or -1. */
  previous({ literal, expand }: Query, from: number): number {
    const end = this.#previous(literal, from);
    for (let agreed = 0, turn = 0; agreed < expand.length && from > end; turn++) {
      const [same, any] = expand[turn % expand.length]!;
      const place = Math.max(this.#previous(same, from), this.#previous(any, from));
      agreed = place === from ? agreed + 1 : 1;
      from = place;
    }
    return Math.max(from, end);
  }

  #previous(term: number, from: number): number {
    return Math.max(-1, (this.#entries[firstAtLeast(this.#entries, term + from + 1) - 1] ?? -1) - term);
  }

  #next(term: number, from: number): number {
    const place = (this.#entries[firstAtLeast(this.#entries, term + from)] ?? Infinity) - term;
    return place < PLACES ? place : Infinity;
  }
}
