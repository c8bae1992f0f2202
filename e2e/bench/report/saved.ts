// One file for each workload, so that separate invocations add up to one page.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Sample } from '../modes/figures.ts';
import { WORKLOADS, type WorkloadName } from '../modes/workloads.ts';

export interface Saved {
  workload: WorkloadName;
  machine: string;
  scale: number;
  date: string;
  /** Each run's samples, in the order in which the servers had their turn. */
  runs: Sample[][];
}

const fileOf = (out: string, workload: string): string => join(out, 'workloads', `${workload}.json`);

export const samplesOf = (results: Saved[]): Sample[] => results.flatMap(({ runs }) => runs.flat());

export function save(out: string, result: Saved): void {
  const file = fileOf(out, result.workload);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, `${JSON.stringify(result, null, 2)}\n`);
}

export function readSaved(out: string): Saved[] {
  return Object.keys(WORKLOADS)
    .map((workload) => fileOf(out, workload))
    .filter((file) => existsSync(file))
    .map((file) => JSON.parse(readFileSync(file, 'utf8')) as Saved);
}
