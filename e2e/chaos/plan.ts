import { type FaultName, FAULTS } from './faults.ts';
import type { Random } from './random.ts';

const MAX_AT_ONCE = 3;

/** Deals the faults into rounds. Those of one round overlap in time. A name that is given twice happens twice. */
export function planRounds(faults: FaultName[], random: Random): FaultName[][] {
  const others = faults.filter((name) => name !== 'released-nodes');
  if (others.length === faults.length) return deal(faults, random);
  // Released nodes go first, since the other faults leave records in the log that they can't get past.
  return [...deal(quickOnes(others), random), ['released-nodes'], ...deal(others, random)];
}

export const quickOnes = (faults: FaultName[]): FaultName[] =>
  [...new Set(faults)].filter((name) => FAULTS[name].isQuick);

function deal(faults: FaultName[], random: Random): FaultName[][] {
  const clash = (a: FaultName, b: FaultName): boolean =>
    FAULTS[a].parts.some((part) => FAULTS[b].parts.includes(part));
  // Quick faults go last, to fill up the rounds of the slow ones.
  const deck = random
    .shuffled(faults)
    .sort((a, b) => Number(!!FAULTS[a].isQuick) - Number(!!FAULTS[b].isQuick));
  const rounds: FaultName[][] = [];
  for (const name of deck) {
    const open = rounds.filter(
      (round) => round.length < MAX_AT_ONCE && !round.some((other) => clash(name, other)),
    );
    if (open.length > 0) random.pick(open).push(name);
    else rounds.push([name]);
  }
  return rounds;
}
