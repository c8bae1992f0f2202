import { createHash } from 'node:crypto';

export interface Random {
  /** A whole number from `min` to `max`, both included. */
  between(min: number, max: number): number;
  pick<T>(items: readonly T[]): T;
  shuffled<T>(items: readonly T[]): T[];
}

/** Each purpose has a sequence of its own, so that the timing of one part can't change another's choices. */
export function seededRandom(seed: number, purpose: string): Random {
  let draws = 0;
  const draw = (): number =>
    createHash('sha256').update(`${seed} ${purpose} ${draws++}`).digest().readUInt32BE();
  const between = (min: number, max: number): number => min + (draw() % (max - min + 1));
  return {
    between,
    pick: (items) => items[between(0, items.length - 1)]!,
    shuffled: (items) =>
      items
        .map((item) => ({ item, rank: draw() }))
        .sort((a, b) => a.rank - b.rank)
        .map(({ item }) => item),
  };
}
