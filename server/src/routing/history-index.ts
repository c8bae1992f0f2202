import { PatternTrie, reaches, valuesOutside, wildcardMask, type ParsedRoom } from '@roomcast/shared';
import type { Trigger } from './trigger.ts';

/** One room of one trigger. Lists of these are in log order. */
export interface Mention {
  readonly offset: number;
  readonly sent: ParsedRoom;
}

/** Subscriptions with wildcards in further combinations of places read through their shape's mentions. */
const MAX_VIEWS = 16;

/** The index of the first item at or after `offset`, or `length` if there is none. */
export function searchOffset(
  items: { readonly length: number; at(index: number): { readonly offset: number } | undefined },
  offset: number,
): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((items.at(middle)?.offset ?? Infinity) < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The mentions, in `expand` mode, of rooms that have one set of keys. */
class ShapeMentions {
  readonly all: Mention[] = [];
  /** For each combination of wildcard places that subscriptions have used: the mentions by their other values. */
  readonly #views = new Map<string, { trie: PatternTrie<Mention[]>; indexed: number }>();

  /** Mentions that reach the room; among them is the first at or after `offset`. */
  candidates(room: ParsedRoom, offset: number): (Mention | undefined)[] {
    const mask = wildcardMask(room);
    if (!this.#views.has(mask) && this.#views.size >= MAX_VIEWS) return [this.#scan(room, offset)];
    const view = this.#views.get(mask) ?? { trie: new PatternTrie<Mention[]>(), indexed: 0 };
    this.#views.set(mask, view);
    for (; view.indexed < this.all.length; view.indexed++) {
      const mention = this.all[view.indexed] as Mention;
      view.trie.ensure(valuesOutside(mention.sent, mask), () => []).push(mention);
    }
    return view.trie.covering(valuesOutside(room, mask)).map((list) => list[searchOffset(list, offset)]);
  }

  #scan(room: ParsedRoom, offset: number): Mention | undefined {
    for (let index = searchOffset(this.all, offset); index < this.all.length; index++) {
      const mention = this.all[index] as Mention;
      if (reaches(mention.sent, room, 'expand')) return mention;
    }
    return undefined;
  }
}

/** Finds the next trigger for a subscription without looking at those for other rooms. It only grows. */
export class HistoryIndex {
  readonly #literal = new Map<string, Mention[]>();
  readonly #expand = new Map<string, ShapeMentions>();

  add({ offset, rooms, wildcards }: Trigger): void {
    for (const sent of rooms) {
      if (wildcards === 'literal') {
        const mentions = this.#literal.get(sent.key);
        if (mentions) mentions.push({ offset, sent });
        else this.#literal.set(sent.key, [{ offset, sent }]);
      } else {
        const shape = this.#expand.get(sent.shape) ?? new ShapeMentions();
        this.#expand.set(sent.shape, shape);
        shape.all.push({ offset, sent });
      }
    }
  }

  /** The offset of the first trigger at or after `offset` that reaches the room. */
  next(room: ParsedRoom, offset: number): number | undefined {
    const literal = this.#literal.get(room.key);
    let first = literal?.[searchOffset(literal, offset)]?.offset;
    for (const mention of this.#expand.get(room.shape)?.candidates(room, offset) ?? []) {
      if (mention && (first === undefined || mention.offset < first)) first = mention.offset;
    }
    return first;
  }
}
