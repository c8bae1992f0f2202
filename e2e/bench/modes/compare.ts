import { describeMachine } from '../machine.ts';
import { rounded } from '../report/report.ts';
import { readSaved, save, type Saved } from '../report/saved.ts';
import type { Rig, RigOptions } from '../rig.ts';
import { canRun, SERVERS, type ServerName } from '../servers/index.ts';
import type { Sample } from './figures.ts';
import { ALIASES, WORKLOADS, type Workload, type WorkloadName } from './workloads.ts';

export interface CompareOptions extends RigOptions {
  workloads: string[];
  /** In place of each workload's own. */
  servers?: ServerName[];
  runs: number;
  /** Keeps the saved runs of these workloads, and adds to them. */
  add?: boolean;
}

/** The workloads to run, each with its servers. */
export function schedule({ workloads, servers }: CompareOptions): Map<WorkloadName, ServerName[]> {
  const names = workloads.map((name) => (ALIASES as Record<string, string>)[name] ?? name) as WorkloadName[];
  const entries = names.map((name): [WorkloadName, ServerName[]] => {
    const workload: Workload = WORKLOADS[name];
    return [name, (servers ?? workload.servers).filter((server) => canRun(server, workload))];
  });
  const possible = entries.filter(([, able]) => able.length > 0);
  if (possible.length === 0) throw new Error('None of these servers can run any of these workloads.');
  return new Map(possible);
}

async function runOnce(rig: Rig, name: WorkloadName, servers: ServerName[]): Promise<Sample[]> {
  const workload: Workload = WORKLOADS[name];
  const samples: Sample[] = [];
  for (const server of servers) {
    const start = performance.now();
    const figures = await rig.trial(server, name, (trial) => workload.run(trial), workload.setup);
    samples.push({ server, figures });
    const shown = Object.entries(figures).flatMap(([figure, value]) =>
      value === undefined ? [] : `${figure} ${rounded(value)}`,
    );
    const seconds = Math.round((performance.now() - start) / 1000);
    console.error(`${name} on ${SERVERS[server].label} (${seconds} s): ${shown.join(', ')}`);
  }
  return samples;
}

/**
 * Runs each workload on its servers in turn, so that a slow minute of the machine hits them all. Each run is saved
 * as it ends, unless a profiler slowed it. A workload that fails sets the exit code, and the others go on.
 */
export async function compare(rig: Rig, options: CompareOptions): Promise<Saved[]> {
  const { out, scale, runs } = options;
  const machine = describeMachine();
  const earlier = options.add ? readSaved(out) : [];
  const results = new Map<WorkloadName, Saved>();
  for (let run = 0; run < runs; run++) {
    for (const [workload, servers] of schedule(options)) {
      const before =
        results.get(workload) ??
        earlier.find(
          (saved) => saved.workload === workload && saved.scale === scale && saved.machine === machine,
        );
      const done = before?.runs ?? [];
      try {
        const samples = await runOnce(rig, workload, done.length % 2 === 0 ? servers : servers.toReversed());
        const result = { workload, machine, scale, date: new Date().toISOString(), runs: [...done, samples] };
        results.set(workload, result);
        if (!options.profile) save(out, result);
      } catch (error) {
        console.error(`${workload} failed: ${(error as Error).message}`);
        process.exitCode = 1;
      }
    }
  }
  return [...results.values()];
}
