import {
  canonicalJson,
  describeType,
  rereadExactly,
  stringifyExact,
  type ExactJson,
  type ExactObject,
} from './json/exact.ts';
import { PatternTrie } from './pattern-trie.ts';
import { parseRoom, WILDCARD, type ParsedRoom } from './room.ts';

/** A refusal is explained from this many grants at most, so that asking in vain stays cheap. */
const GRANTS_TO_EXPLAIN = 200;
const TEXT_TO_EXPLAIN = 16 * 1024;

/** The rooms that the API allows one connection. A check costs the same however many there are. */
export class Grants {
  /** The `allowed_rooms` list as JSON, in the API's order. */
  readonly json: string;
  readonly count: number;
  /** The keys of grants without a wildcard. A lone one is common, and a Set would cost each connection more. */
  readonly #concrete: Set<string> | string;
  readonly #patterns: Map<string, PatternTrie<true>> | undefined;

  constructor(allowedRooms: readonly ExactObject[]) {
    this.json = stringifyExact(allowedRooms);
    this.count = allowedRooms.length;
    const concrete: string[] = [];
    for (const grant of allowedRooms.map(parseRoom)) {
      if (!grant.hasWildcard) {
        concrete.push(grant.key);
        continue;
      }
      this.#patterns ??= new Map();
      const trie = this.#patterns.get(grant.shape) ?? new PatternTrie<true>();
      this.#patterns.set(grant.shape, trie);
      trie.ensure(grant.values, () => true);
    }
    this.#concrete = concrete.length > 1 ? new Set(concrete) : (concrete[0] ?? '');
  }

  covers(room: ParsedRoom): boolean {
    const concrete = this.#concrete;
    if (typeof concrete === 'string' ? concrete === room.key : concrete.has(room.key)) return true;
    return (this.#patterns?.get(room.shape)?.covering(room.values).length ?? 0) > 0;
  }

  /** A sentence for the developer on why no grant covers the room. */
  explainRefusal(room: ParsedRoom): string {
    if (this.count === 0) return 'the API granted you no rooms';
    const general = 'no entry of allowed_rooms covers this room';
    if (this.json.length > TEXT_TO_EXPLAIN) return general;

    const asked = rereadExactly(room.key) as ExactObject;
    const held = (rereadExactly(this.json) as ExactObject[]).slice(0, GRANTS_TO_EXPLAIN);
    const names = Object.keys(asked);
    const sameKeys = held.filter(
      (grant) =>
        Object.keys(grant).length === names.length && names.every((name) => Object.hasOwn(grant, name)),
    );
    if (sameKeys.length === 0)
      return `${general}: none has exactly the keys ${JSON.stringify(names).slice(0, 200)}`;
    for (const grant of sameKeys) {
      const nearMiss = explainNearMiss(grant, asked);
      if (nearMiss) return nearMiss;
    }
    return general;
  }
}

function explainNearMiss(grant: ExactObject, asked: ExactObject): string | undefined {
  let explanation: string | undefined;
  for (const [name, held] of Object.entries(grant)) {
    const wanted = asked[name] as ExactJson;
    const [heldText, wantedText] = [canonicalJson(held), canonicalJson(wanted)];
    if (heldText === WILDCARD || heldText === wantedText) continue;
    if (wantedText === WILDCARD) {
      explanation ??= `you hold ${name} ${heldText} and asked for "*", which needs a grant with "*"`;
    } else if (typeof held !== typeof wanted && (held === wantedText || wanted === heldText)) {
      const spelling = typeof held === 'string' ? held : heldText;
      explanation ??= `you hold ${name} ${spelling} as ${describeType(held)} and asked for ${describeType(wanted)}`;
    } else {
      return undefined;
    }
  }
  return explanation;
}
