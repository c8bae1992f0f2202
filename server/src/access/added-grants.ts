import { Grants, parseRoom, rereadExactly, type ExactObject, type ParsedRoom } from '@roomcast/shared';

/** What V8 needs for a key in a Set beyond its text, rounded up. */
const BYTES_PER_KEY = 80;

/** The grants that the authorize route has given one connection. Unlike `Grants`, they can grow at little cost. */
export class AddedGrants {
  /** Canonical JSON, oldest first. */
  readonly keys = new Set<string>();
  readonly #patternKeys: string[] = [];
  #patterns: Grants | undefined;
  #keyBytes = 0;

  get bytes(): number {
    return this.#keyBytes + (this.#patterns?.bytes ?? 0);
  }

  add({ json }: Grants): void {
    const before = this.#patternKeys.length;
    for (const { key, hasWildcard } of (rereadExactly(json) as ExactObject[]).map(parseRoom)) {
      if (this.keys.has(key)) continue;
      this.keys.add(key);
      this.#keyBytes += BYTES_PER_KEY + 2 * key.length;
      if (hasWildcard) this.#patternKeys.push(key);
    }
    if (this.#patternKeys.length > before)
      this.#patterns = new Grants(this.#patternKeys.map((key) => rereadExactly(key) as ExactObject));
  }

  covers(room: ParsedRoom): boolean {
    return this.keys.has(room.key) || (this.#patterns?.covers(room) ?? false);
  }
}
