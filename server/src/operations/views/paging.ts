import type { Page, PageQuery } from '@roomcast/shared/api';
import { z } from 'zod';
import { InvalidFieldError } from '../../platform/errors.ts';
import { visitInTurns } from '../../platform/waiting.ts';

/** A row's place in its list: by the number, then by the text. No two rows share one. */
export type ListPlace = [number, string];

export interface PlacedRow<Item> {
  place: ListPlace;
  item: Item;
}

/** The part of a list that a request asks for, in a form that can be sent to other nodes. */
export interface PageWindow {
  /** Names the list and its order, so that another list's cursor is refused. */
  list: string;
  limit: number;
  descending: boolean;
  backwards: boolean;
  beyond?: ListPlace;
}

/** One node's rows for a page: one row more than the limit, which tells whether there are more. */
export interface PartialPage<Item> {
  rows: PlacedRow<Item>[];
  total: number;
}

const cursorContent = z.tuple([z.string(), z.number(), z.string()]);

function readCursor(cursor: string, list: string, field: string): ListPlace {
  try {
    const [owner, ...place] = cursorContent.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()));
    if (owner === list) return place;
  } catch {
    // Refused below, like the cursor of another list.
  }
  throw new InvalidFieldError(
    field,
    'is not a cursor of this list in this order; use meta.next or meta.previous',
  );
}

export function windowOf(query: PageQuery, list: string, descending = false): PageWindow {
  const { limit, starting_after: after, ending_before: before } = query;
  if (after !== undefined && before !== undefined) {
    throw new InvalidFieldError('ending_before', 'cannot be combined with "starting_after"');
  }
  const backwards = before !== undefined;
  const field = backwards ? 'ending_before' : 'starting_after';
  const cursor = before ?? after;
  return { list, limit, descending, backwards, beyond: cursor ? readCursor(cursor, list, field) : undefined };
}

/** Compares in the direction of travel. */
function comparer({ descending, backwards }: PageWindow): (a: ListPlace, b: ListPlace) => number {
  const sign = descending === backwards ? 1 : -1;
  return (a, b) => sign * (a[0] - b[0] || (a[1] < b[1] ? -1 : Number(a[1] > b[1])));
}

/** Picks a window's rows in one pass, holding at most two pages. `placeOf` leaves a row out with undefined. */
export async function selectRows<Item>(
  items: Iterable<Item>,
  window: PageWindow,
  placeOf: (item: Item) => ListPlace | undefined,
): Promise<PartialPage<Item>> {
  const compare = comparer(window);
  const wanted = window.limit + 1;
  const rows: PlacedRow<Item>[] = [];
  let total = 0;
  let cutOff: ListPlace | undefined;
  function trim(): void {
    rows.sort((a, b) => compare(a.place, b.place)).splice(wanted);
    cutOff = rows[wanted - 1]?.place;
  }

  await visitInTurns(items, (item) => {
    const place = placeOf(item);
    if (!place) return;
    total++;
    if (window.beyond && compare(place, window.beyond) <= 0) return;
    if (cutOff && compare(place, cutOff) >= 0) return;
    if (rows.push({ place, item }) >= 2 * wanted) trim();
  });
  trim();
  return { rows, total };
}

export function mergePages<Item>(
  pages: PartialPage<Item>[],
  window: PageWindow,
  missing: string[],
): Page<Item> {
  const compare = comparer(window);
  const candidates = pages.flatMap((page) => page.rows).sort((a, b) => compare(a.place, b.place));
  const rows = candidates.slice(0, window.limit);
  const hasMore = candidates.length > rows.length;
  const cursorAt = (place: ListPlace | undefined): string | null =>
    place ? Buffer.from(JSON.stringify([window.list, ...place])).toString('base64url') : null;

  const onwards = hasMore ? cursorAt(rows.at(-1)?.place) : null;
  // When the rest of the list has gone, an empty page still offers the way back.
  const back = window.beyond ? cursorAt(rows[0]?.place ?? window.beyond) : null;
  if (window.backwards) rows.reverse();
  return {
    data: rows.map(({ item }) => item),
    meta: {
      has_more: hasMore,
      next: window.backwards ? back : onwards,
      previous: window.backwards ? onwards : back,
      total: pages.reduce((sum, page) => sum + page.total, 0),
      missing_nodes: missing,
    },
  };
}

/** A page of a list that this node holds whole. */
export async function pageThrough<Item>(
  items: Iterable<Item>,
  window: PageWindow,
  placeOf: (item: Item) => ListPlace | undefined,
  missing: string[] = [],
): Promise<Page<Item>> {
  return mergePages([await selectRows(items, window, placeOf)], window, missing);
}
