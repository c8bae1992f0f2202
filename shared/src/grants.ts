import { describeType, rereadExactly, stringifyParsed, type ExactObject } from './json/exact.ts';
import { PatternTrie } from './pattern-trie.ts';
import { parseRoom, WILDCARD, type ParsedRoom } from './room.ts';

/** A refusal is explained from this many grants at most, so that asking in vain stays cheap. */
const GRANTS_TO_EXPLAIN = 200;
const TEXT_TO_EXPLAIN = 16 * 1024;

/** What V8 needs beyond the text, rounded up: for a key in a Set, and for a Map of a trie. */
const BYTES_PER_KEY = 80;
const BYTES_PER_BRANCH = 250;
/** The JSON and the keys at two bytes a character, and the greeting's copy while it is sent. */
const BYTES_PER_CHARACTER = 6;

/** Refusals come in runs from one connection, which then share the parsing of its grants. */
let lastExplained = { json: '', grants: [] as ParsedRoom[] };

/** The rooms that the API allows one connection. A check costs the same however many there are. */
export class Grants {
  /** The `allowed_rooms` list as JSON, in the API's order. */
  readonly json: string;
  readonly count: number;
  /** An estimate of the memory that they hold. */
  readonly bytes: number;
  /** The keys of grants without a wildcard. A lone one is common, and a Set would cost each connection more. */
  readonly #concrete: Set<string> | string;
  readonly #patterns: Map<string, PatternTrie<true>> | undefined;

  constructor(allowedRooms: readonly ExactObject[]) {
    this.json = stringifyParsed(allowedRooms);
    this.count = allowedRooms.length;
    const concrete: string[] = [];
    let branches = 0;
    for (const room of allowedRooms) {
      const grant = parseRoom(room);
      if (!grant.hasWildcard) {
        concrete.push(grant.key);
        continue;
      }
      branches += grant.values.length;
      this.#patterns ??= new Map();
      const trie = this.#patterns.get(grant.shape) ?? new PatternTrie<true>();
      this.#patterns.set(grant.shape, trie);
      trie.ensure(grant.values, () => true);
    }
    this.#concrete = concrete.length > 1 ? new Set(concrete) : (concrete[0] ?? '');
    this.bytes =
      this.json.length * BYTES_PER_CHARACTER + this.count * BYTES_PER_KEY + branches * BYTES_PER_BRANCH;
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

    if (lastExplained.json !== this.json) {
      const held = (rereadExactly(this.json) as ExactObject[]).slice(0, GRANTS_TO_EXPLAIN);
      lastExplained = { json: this.json, grants: held.map(parseRoom) };
    }
    const names = Object.keys(rereadExactly(room.key) as ExactObject).sort();
    const sameKeys = lastExplained.grants.filter(({ shape }) => shape === room.shape);
    if (sameKeys.length === 0)
      return `${general}: none has exactly the keys ${JSON.stringify(names).slice(0, 200)}`;
    const nearest = sameKeys.find(({ values }) =>
      values.every((held, place) => isNear(held, room.values[place] as string)),
    );
    return (nearest && explainNearMiss(nearest, room, names)) ?? general;
  }
}

const isQuoted = (text: string, bare: string): boolean =>
  text.length === bare.length + 2 && text === `"${bare}"`;

/** Takes canonical JSON. */
function isNear(held: string, wanted: string): boolean {
  return (
    held === wanted ||
    held === WILDCARD ||
    wanted === WILDCARD ||
    isQuoted(held, wanted) ||
    isQuoted(wanted, held)
  );
}

function explainNearMiss(grant: ParsedRoom, asked: ParsedRoom, names: string[]): string {
  const place = grant.values.findIndex((held, at) => held !== WILDCARD && held !== asked.values[at]);
  const [name, held = '', wanted = ''] = [names[place], grant.values[place], asked.values[place]];
  if (wanted === WILDCARD) return `you hold ${name} ${held} and asked for "*", which needs a grant with "*"`;
  const [heldType, wantedType] = [held, wanted].map((text) => describeType(rereadExactly(text)));
  return `you hold ${name} ${isQuoted(held, wanted) ? wanted : held} as ${heldType} and asked for ${wantedType}`;
}
