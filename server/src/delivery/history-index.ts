import { reaches, WILDCARD, type ParsedRoom } from '@roomcast/shared';
import type { Trigger } from './trigger.ts';

/** One room of one trigger. Lists of these are in log order. */
interface Mention {
  readonly offset: number;
  readonly sent: ParsedRoom;
}

const FEW_MENTIONS = 16;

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

/** The mentions that have each value in one place of their room. Most values occur once, and need no list. */
interface Column {
  readonly byValue: Map<string, Mention | Mention[]>;
  indexed: number;
}

/**
 * The mentions, in `expand` mode, of rooms that have one set of keys. It has one entry for each value at most,
 * whatever combinations of wildcards clients ask for.
 */
class ShapeMentions {
  readonly all: Mention[] = [];
  /** Each is built when a subscription first has a value in that place. */
  readonly #columns: Column[] = [];

  /** The offset of the first mention from `offset` up to `end` that reaches the room, sought by its rarest value. */
  next(room: ParsedRoom, offset: number, end: number): number | undefined {
    const places = [...room.values.keys()].filter((place) => room.values[place] !== WILDCARD);
    let [equal, wild]: [Mention[], Mention[]] = [this.all, []];
    for (const place of places) {
      const [same, any] = [this.#having(place, room.values[place] as string), this.#having(place, WILDCARD)];
      if (same.length + any.length <= equal.length + wild.length) [equal, wild] = [same, any];
      // Another column would cost more to build than it saves.
      if (equal.length + wild.length <= FEW_MENTIONS) break;
    }
    let [inEqual, inWild] = [searchOffset(equal, offset), searchOffset(wild, offset)];
    for (;;) {
      const isEqualFirst = (equal[inEqual]?.offset ?? Infinity) <= (wild[inWild]?.offset ?? Infinity);
      const mention = isEqualFirst ? equal[inEqual++] : wild[inWild++];
      if (!mention || mention.offset >= end) return undefined;
      if (places.length <= 1 || reaches(mention.sent, room, 'expand')) return mention.offset;
    }
  }

  #having(place: number, value: string): Mention[] {
    const column = (this.#columns[place] ??= { byValue: new Map(), indexed: 0 });
    for (; column.indexed < this.all.length; column.indexed++) {
      const mention = this.all[column.indexed] as Mention;
      const sentValue = mention.sent.values[place] as string;
      const earlier = column.byValue.get(sentValue);
      if (Array.isArray(earlier)) earlier.push(mention);
      else column.byValue.set(sentValue, earlier ? [earlier, mention] : mention);
    }
    const found = column.byValue.get(value) ?? [];
    return Array.isArray(found) ? found : [found];
  }
}

/** Finds the next trigger for a subscription among those that share a value with its room. It only grows. */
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
    const first = literal?.[searchOffset(literal, offset)]?.offset;
    return this.#expand.get(room.shape)?.next(room, offset, first ?? Infinity) ?? first;
  }
}
