import { type Fault, type FaultName, FAULTS } from './faults.ts';
import type { Random } from './random.ts';

const MAX_AT_ONCE = 3;

export type FaultCounts = Partial<Record<FaultName, number>>;

/** Deals the faults into rounds. Those of one round overlap in time. */
export function planRounds(counts: FaultCounts, random: Random): FaultName[][] {
  const partsOf = (name: FaultName): Fault['parts'] => FAULTS[name].parts;
  const deck = Object.entries(counts).flatMap(([name, count]) =>
    Array<FaultName>(count).fill(name as FaultName),
  );
  const rounds: FaultName[][] = [];
  for (const name of random.shuffled(deck)) {
    const hasRoom = (round: FaultName[]): boolean =>
      round.length < MAX_AT_ONCE && !round.flatMap(partsOf).some((part) => partsOf(name).includes(part));
    const round = rounds.find(hasRoom);
    if (round) round.push(name);
    else rounds.push([name]);
  }
  return rounds;
}
