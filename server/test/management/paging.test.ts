import fc from 'fast-check';
import { expect, test } from 'vitest';
import { countTrigger, triggersPerMinute } from '../../src/delivery/room-index.ts';
import { mergePages, selectRows, windowOf } from '../../src/operations/views/paging.ts';

const row = fc.record({ rank: fc.nat(5), name: fc.string({ unit: 'grapheme' }), node: fc.nat(2) });
const rows = fc.uniqueArray(row, { selector: ({ name }) => name, maxLength: 40, size: 'max' });

test('pages merged from three nodes give every row once and in order, forwards and backwards', async () => {
  const property = fc.asyncProperty(
    rows,
    fc.integer({ min: 1, max: 7 }),
    fc.boolean(),
    async (all, limit, descending) => {
      async function page(cursor) {
        const window = windowOf({ limit, ...cursor }, 'list', descending);
        const pageOf = (node) =>
          selectRows(all, window, (item) => (item.node === node ? [item.rank, item.name] : undefined));
        return mergePages(await Promise.all([0, 1, 2].map(pageOf)), window, []);
      }
      const sorted = all.toSorted((a, b) => a.rank - b.rank || (a.name < b.name ? -1 : 1));
      if (descending) sorted.reverse();

      const pages = [await page({})];
      while (pages.at(-1).meta.has_more) pages.push(await page({ starting_after: pages.at(-1).meta.next }));
      expect(pages.flatMap(({ data }) => data)).toEqual(sorted);
      expect(pages[0].meta).toMatchObject({ previous: null, total: all.length });
      expect(pages.at(-1).meta.next).toBeNull();

      const back = [pages.at(-1)];
      while (back[0].meta.previous) back.unshift(await page({ ending_before: back[0].meta.previous }));
      expect(back.map(({ data }) => data)).toEqual(pages.map(({ data }) => data));
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 200 });
});

test('a long list lets the event loop turn while it is read', async () => {
  let visited = 0;
  let visitedAtTurn;
  setImmediate(() => (visitedAtTurn = visited));
  await selectRows(Array(10_000).fill(0), windowOf({ limit: 50 }, 'list'), () => [++visited, '']);
  expect(visitedAtTurn).toBe(1000);
});

test("a room's rate fades over a minute", () => {
  const counts = { minute: 0, thisMinute: 0, lastMinute: 0 };
  for (let sent = 0; sent < 60; sent++) countTrigger(counts, 600_000 + sent * 1000);
  const rates = [659_999, 690_000, 720_000].map((now) => triggersPerMinute(counts, now));
  expect(rates).toEqual([60, 30, 0]);
});
