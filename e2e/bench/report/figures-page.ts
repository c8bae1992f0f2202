// The parts of docs/performance.md that come from the saved workloads.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isReleased } from '../servers/index.ts';
import { writeIntoPage } from './page.ts';
import { planOf } from './plan.ts';
import { measuredOn } from './report.ts';
import { samplesOf, type Saved } from './saved.ts';
import { chartOf, figureTable, toRows } from './tables.ts';

const CHART = 'performance.svg';

function describeRuns(saved: Saved[]): string {
  const counts = saved.map(({ runs }) => runs.length);
  const [fewest, most] = [Math.min(...counts), Math.max(...counts)];
  if (most === 1) return 'Each figure is from one run.';
  return `Each figure is the median of ${fewest === most ? most : `${fewest} to ${most}`} runs.`;
}

/** The page describes this build, so the released one is left out. A table without saved figures stays as it is. */
export async function writeFigures(folder: string, saved: Saved[]): Promise<void> {
  const samples = samplesOf(saved).filter(({ server }) => !isReleased(server));
  const rows = toRows(samples);
  if (rows.length === 0) throw new Error('There are no saved figures to write into the page.');
  const blocks: Record<string, string> = {
    machine: [...new Set(saved.map(measuredOn)), describeRuns(saved)].join(' '),
    ...planOf(samples),
  };
  for (const section of new Set(rows.map((row) => row.section)))
    blocks[section] = figureTable(rows.filter((row) => row.section === section));
  const charted = rows.filter((row) => row.charted);
  if (charted.length > 0) {
    writeFileSync(join(folder, CHART), chartOf(charted));
    blocks.chart = `![Roomcast beside its peers; the tables below have the figures](${CHART})`;
  }
  await writeIntoPage(folder, blocks);
}
