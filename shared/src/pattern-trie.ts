import { WILDCARD } from './room.ts';

type Branch = Map<string, unknown>;

const ONLY_STEP = [''];

/**
 * Holds one leaf for each path of room values; all paths of a trie have the same length. A look-up follows
 * the given value and the wildcard at each step, so it never visits a path that differs from it.
 */
export class PatternTrie<Leaf> {
  readonly #root: Branch = new Map();

  get isEmpty(): boolean {
    return this.#root.size === 0;
  }

  /** The leaf at exactly this path, created if there is none. */
  ensure(path: readonly string[], create: () => Leaf): Leaf {
    const steps = path.length > 0 ? path : ONLY_STEP;
    let node: unknown = this.#root;
    for (const [depth, step] of steps.entries()) {
      const branch = node as Branch;
      if (!branch.has(step)) branch.set(step, depth === steps.length - 1 ? create() : new Map());
      node = branch.get(step);
    }
    return node as Leaf;
  }

  /** Removes the leaf at exactly this path, and the branches that it leaves empty. */
  delete(path: readonly string[]): void {
    const steps = path.length > 0 ? path : ONLY_STEP;
    const branches = [this.#root];
    for (const step of steps.slice(0, -1)) {
      const next = branches.at(-1)?.get(step);
      if (next === undefined) return;
      branches.push(next as Branch);
    }
    for (let branch = branches.pop(); branch; branch = branches.pop()) {
      branch.delete(steps[branches.length] as string);
      if (branch.size > 0) return;
    }
  }

  /** The leaves whose path has, at each step, the given value or a wildcard. */
  covering(path: readonly string[]): Leaf[] {
    let level: unknown[] = [this.#root];
    for (const step of path.length > 0 ? path : ONLY_STEP) {
      const next: unknown[] = [];
      for (const branch of level as Branch[]) {
        const equal = branch.get(step);
        const wildcard = step === WILDCARD ? undefined : branch.get(WILDCARD);
        if (equal !== undefined) next.push(equal);
        if (wildcard !== undefined) next.push(wildcard);
      }
      level = next;
    }
    return level as Leaf[];
  }
}
