const MAX_REPORTED = 10;

/** Returns some of the numbers that no single order of all the sequences can place, if there are any. */
export function findDisagreement(sequences: number[][]): number[] | undefined {
  const followers = new Map<number, Set<number>>();
  const waitsFor = new Map<number, number>();
  for (const sequence of sequences) {
    for (let index = 1; index < sequence.length; index++) {
      const [earlier, later] = [sequence[index - 1]!, sequence[index]!];
      const known = followers.get(earlier) ?? new Set();
      if (known.has(later)) continue;
      followers.set(earlier, known.add(later));
      waitsFor.set(later, (waitsFor.get(later) ?? 0) + 1);
    }
  }

  // A topological sort: it gets stuck exactly when the sequences form a cycle.
  const placed = [...followers.keys()].filter((number) => !waitsFor.has(number));
  for (const number of placed) {
    for (const later of followers.get(number) ?? []) {
      const left = waitsFor.get(later)! - 1;
      waitsFor.set(later, left);
      if (left === 0 && waitsFor.delete(later)) placed.push(later);
    }
  }
  if (waitsFor.size === 0) return undefined;
  return [...waitsFor.keys()].sort((a, b) => a - b).slice(0, MAX_REPORTED);
}
