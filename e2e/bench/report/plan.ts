// Calculates deployments of several sizes from one node's measured costs.
import { valuesOf, type FigureName, type Sample } from '../modes/figures.ts';
import { median, table } from './report.ts';

const CONNECTIONS_PER_NODE = 25_000;
const SIZES = [10_000, 100_000, 1_000_000];
/** The share of a core that the plan spends on triggers. */
const WORKING_SHARE = 0.5;
/** Real users hold more grants and rooms than the benchmark's. */
const MEMORY_MARGIN = 1.5;

const NEEDED = [
  'idle',
  'storm',
  'paced',
  'http',
  'lists',
  'unheardElsewhere',
  'historyResident',
] as const satisfies FigureName[];

/** A calculation deserves fewer digits than a measurement. */
const about = (value: number): string => value.toLocaleString('en', { maximumSignificantDigits: 2 });

/** The page's `plan` block, or nothing while a figure that it needs is missing. */
export function planOf(samples: Sample[]): { plan?: string } {
  const runs = NEEDED.map((name) => [name, valuesOf(samples, 'roomcast', name)] as const);
  if (runs.some(([, values]) => values.length === 0)) return {};
  const measured = Object.fromEntries(runs.map(([name, values]) => [name, median(values)])) as Record<
    (typeof NEEDED)[number],
    number
  >;

  const columns = SIZES.map((connections) => {
    const nodes = Math.ceil(connections / CONNECTIONS_PER_NODE);
    const each = connections / nodes;
    const mebibytes = nodes * measured.historyResident + (connections * measured.idle) / 1024;
    // A node takes in and delivers its share of the triggers, and only reads the rest.
    const rate = (alone: number): string =>
      about((WORKING_SHARE * nodes) / (1 / alone + (nodes - 1) / measured.unheardElsewhere));
    return {
      'Nodes (cores)': about(nodes),
      'Memory of all nodes, GiB': about((mebibytes * MEMORY_MARGIN) / 1024),
      'Triggers a second, one in each request': rate(measured.http),
      'Triggers a second, in lists': rate(measured.lists),
      'Seconds to write one trigger to everyone': about(each / measured.paced),
      'Seconds for everyone to reconnect': about(each / measured.storm),
    };
  });
  const rows = Object.keys(columns[0]!).map((title, row) => [
    title,
    ...columns.map((column) => Object.values(column)[row]!),
  ]);
  return { plan: table(['Connections', ...SIZES.map(about)], rows) };
}
