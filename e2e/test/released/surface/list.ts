import { fileURLToPath } from 'node:url';

export const LIST_FILE = fileURLToPath(new URL('../surface.json', import.meta.url));

/** What holds of each thing, by its name. */
export type Facts = Record<string, string[]>;

const REQUIRES = 'requires only: ';

export function note(facts: Facts, name: string, ...news: string[]): void {
  facts[name] = [...new Set([...(facts[name] ?? []), ...news])].sort();
}

/** The one kind of fact that an addition breaks: a new thing that callers must give. */
export const requiresOnly = (names: string[]): string =>
  REQUIRES + (names.toSorted().join(', ') || 'nothing');

function holds(fact: string, current: string[]): boolean {
  if (!fact.startsWith(REQUIRES)) return current.includes(fact);
  const namesIn = (text: string): string[] => text.slice(REQUIRES.length).split(', ');
  const allowed = [...namesIn(fact), 'nothing'];
  return current.some(
    (other) => other.startsWith(REQUIRES) && namesIn(other).every((name) => allowed.includes(name)),
  );
}

/** A line for each released name or fact that is gone. */
export function findRemovals(released: Facts, current: Facts): string[] {
  return Object.entries(released).flatMap(([name, facts]) => {
    const now = current[name];
    return now ? facts.filter((fact) => !holds(fact, now)).map((fact) => `${name} → ${fact}`) : [name];
  });
}
