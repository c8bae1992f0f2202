// The figures of `compare`, as the terminal and the page show them.
import { FIGURES, valuesOf, type Figure, type FigureName, type Sample } from '../modes/figures.ts';
import { isRoomcast, SERVERS, type ServerName } from '../servers/index.ts';
import { drawChart } from './chart.ts';
import { median, rounded, table, withSpread } from './report.ts';

/** A figure with the runs of each server that has any. */
export interface Row extends Figure {
  runs: Map<ServerName, number[]>;
}

const SERVER_NAMES = Object.keys(SERVERS) as ServerName[];

const labelOf = (server: ServerName): string => SERVERS[server].label;

function runsOf(samples: Sample[], figure: string): Row['runs'] {
  const all = SERVER_NAMES.map((server) => [server, valuesOf(samples, server, figure)] as const);
  return new Map(all.filter(([, values]) => values.length > 0));
}

export function toRows(samples: Sample[]): Row[] {
  return (Object.keys(FIGURES) as FigureName[])
    .map((name) => ({ ...FIGURES[name], runs: runsOf(samples, name) }))
    .filter(({ runs }) => runs.size > 0);
}

export function figureTable(rows: Row[]): string {
  const servers = SERVER_NAMES.filter((server) => rows.some(({ runs }) => runs.has(server)));
  const cells = rows.map(({ title, unit, runs }) => [
    `${title}: ${unit}`,
    ...servers.map((server) => (runs.has(server) ? withSpread(runs.get(server)!) : '')),
  ]);
  return table(['Median (lowest–highest)', ...servers.map(labelOf)], cells);
}

/** This build's medians over the others'. `known` has the samples of figures that the rows are held against. */
export function ratioTable(rows: Row[], known: Sample[]): string {
  const cells = rows.flatMap(({ title, unit, better, runs, peersIn, over }) => {
    const peers = [...runs, ...(peersIn ? runsOf(known, peersIn) : [])]
      .filter(
        ([server, values]) => !isRoomcast(server) && (runs.get(server) === values || server === 'nchan'),
      )
      .map(([server, values]) => ({ label: labelOf(server), values }));
    return [...runs]
      .filter(([server]) => isRoomcast(server))
      .flatMap(([server, ours]) => {
        const own = over && {
          label: FIGURES[over as FigureName].title,
          values: valuesOf(known, server, over),
        };
        return [...peers, ...(own && own.values.length > 0 ? [own] : [])].map(({ label, values }) => [
          `${title}: ${unit}`,
          labelOf(server),
          label,
          `${rounded(median(ours) / median(values))}×`,
          better,
        ]);
      });
  });
  return table(['Figure', 'Of', 'Over', 'Ratio', 'Better'], cells);
}

export function chartOf(rows: Row[]): string {
  return drawChart(
    rows.map(({ title, unit, better, runs }) => ({
      title,
      note: `${unit}; ${better} is better`,
      bars: [...runs].map(([server, values]) => ({
        label: labelOf(server),
        values,
        ours: isRoomcast(server),
      })),
    })),
  );
}
