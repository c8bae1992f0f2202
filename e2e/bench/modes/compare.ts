import { drawChart } from '../report/chart.ts';
import { median, rounded, table, withSpread, type Report } from '../report/report.ts';
import type { Rig } from '../rig.ts';
import { isRoomcast, SERVERS, type ServerName } from '../servers/index.ts';
import {
  FIGURES,
  WORKLOADS,
  type Figure,
  type FigureName,
  type Outcome,
  type WorkloadName,
} from './workloads.ts';

export interface CompareOptions {
  workloads: WorkloadName[];
  servers: ServerName[];
  runs: number;
}

interface Sample extends Outcome {
  workload: WorkloadName;
  server: ServerName;
}

/** A figure with each server's runs. */
interface Row extends Figure {
  runs: Map<ServerName, number[]>;
}

const labelOf = (server: ServerName): string => SERVERS[server].label;

function toRows(samples: Sample[], servers: ServerName[]): Row[] {
  return (Object.keys(FIGURES) as FigureName[])
    .filter((name) => samples.some((sample) => name in sample.figures))
    .map((name) => {
      const runsOf = (server: ServerName): number[] =>
        samples.flatMap((sample) => (sample.server === server ? (sample.figures[name] ?? []) : []));
      return { ...FIGURES[name], runs: new Map(servers.map((server) => [server, runsOf(server)])) };
    });
}

function verdict({ better }: Figure, ratio: number, bound: number | undefined): string {
  if (bound === undefined) return '';
  const met = better === 'more' ? ratio >= bound : ratio <= bound;
  return `${better === 'more' ? '≥' : '≤'} ${bound}×: ${met ? 'met' : '**missed**'}`;
}

function ratioRows(row: Row): string[][] {
  return [...row.runs].flatMap(([server, ours]) =>
    row.targets.flatMap(({ peer, must, aim, only = server }) => {
      const theirs = row.runs.get(peer);
      if (!theirs || !isRoomcast(server) || only !== server) return [];
      const ratio = median(ours) / median(theirs);
      const verdicts = [must, aim].map((bound) => verdict(row, ratio, bound));
      return [[row.title, labelOf(server), labelOf(peer), `${rounded(ratio)}×`, ...verdicts]];
    }),
  );
}

/** Names each figure in which a peer's median is better than that of either of Roomcast's protocols. */
function peerWins(rows: Row[]): string {
  const lines = rows.flatMap(({ title, better, runs }) => {
    const medians = [...runs].map(([server, values]) => ({ server, value: median(values) }));
    const ours = medians.filter(({ server }) => isRoomcast(server));
    return medians.flatMap((peer) => {
      const beaten = ours.filter(({ value }) =>
        better === 'more' ? peer.value > value : peer.value < value,
      );
      if (isRoomcast(peer.server) || beaten.length === 0) return [];
      return `- ${title}: ${labelOf(peer.server)} beats ${beaten.map(({ server }) => labelOf(server)).join(' and ')}.`;
    });
  });
  return lines.length > 0 ? `Where a peer wins:\n\n${lines.join('\n')}` : 'No peer wins any of these.';
}

function loadShareRows(samples: Sample[], servers: ServerName[]): string[][] {
  return [...new Set(samples.map((sample) => sample.workload))].map((workload) => [
    workload,
    ...servers.map((server) => {
      const own = samples.filter((sample) => sample.workload === workload && sample.server === server);
      return median(own.map(({ cost }) => cost.load / cost.server)).toFixed(2);
    }),
  ]);
}

/** Runs each workload on each server in turn, so that a slow minute of the machine hits them all. */
export async function compare(rig: Rig, { workloads, servers, runs }: CompareOptions): Promise<Report> {
  const distinct = workloads.filter(
    (name, index) => workloads.findIndex((other) => WORKLOADS[other] === WORKLOADS[name]) === index,
  );
  const samples: Sample[] = [];
  for (let run = 0; run < runs; run++) {
    const first = run % servers.length;
    for (const workload of distinct) {
      for (const server of [...servers.slice(first), ...servers.slice(0, first)]) {
        const outcome = await rig.trial(server, workload, WORKLOADS[workload]);
        samples.push({ workload, server, ...outcome });
        const figures = Object.entries(outcome.figures).map(([name, value]) => `${name} ${rounded(value)}`);
        console.error(`Run ${run + 1} of ${runs}, ${labelOf(server)}: ${figures.join(', ')}`);
      }
    }
  }

  const rows = toRows(samples, servers);
  const labels = servers.map(labelOf);
  const figureRows = rows.map((row) => [
    `${row.title}: ${row.unit}`,
    ...[...row.runs.values()].map(withSpread),
  ]);
  const tables = [
    table([`Median of ${runs} (lowest–highest)`, ...labels], figureRows),
    table(['Figure', 'Of', 'Over', 'Ratio', 'Target', 'Aim'], rows.flatMap(ratioRows)),
    peerWins(rows),
    table(["The load's CPU time over the server's", ...labels], loadShareRows(samples, servers)),
  ];
  const panels = rows.map((row) => ({
    title: row.title,
    note: `${row.unit}; ${row.better} is better`,
    bars: [...row.runs].map(([server, values]) => ({
      label: labelOf(server),
      values,
      ours: isRoomcast(server),
    })),
  }));
  return { tables: tables.join('\n\n'), results: samples, chart: drawChart(panels) };
}
