// Measures what one unruly client costs a node that this script starts. Arguments pick habits by a part of their name.
import { parseArgs } from 'node:util';
import { HABITS } from './habits.ts';
import { startTrial } from './trial.ts';

/** Nearly the default ROOMCAST_HISTORY_BYTES. */
const PAST_TRIGGERS = 7000;

const { values, positionals } = parseArgs({
  options: { seconds: { type: 'string', default: '10' } },
  allowPositionals: true,
});
const ms = Number(values.seconds) * 1000;
const chosen = Object.entries(HABITS).filter(
  ([name]) => positionals.length === 0 || positionals.some((part) => name.includes(part)),
);
if (!(ms > 0) || chosen.length === 0) {
  console.error(`Usage: [--seconds 10] [habit…]. The habits are: ${Object.keys(HABITS).join(', ')}`);
  process.exit(2);
}

const mib = (bytes: number): string => `${(bytes / 2 ** 20).toFixed(1)} MiB`;

console.log('| Habit | Sent | Longest turn | Memory held | Closed |\n|---|---|---|---|---|');
for (const [name, habit] of chosen) {
  const trial = await startTrial(PAST_TRIGGERS);
  try {
    const { sentBytes, longestTurnMs, heldBytes, wasClosed } = await trial.run(habit, ms);
    const cells = [
      name,
      mib(sentBytes),
      `${Math.round(longestTurnMs)} ms`,
      mib(heldBytes),
      wasClosed ? 'yes' : 'no',
    ];
    console.log(`| ${cells.join(' | ')} |`);
  } catch (error) {
    console.log(`| ${name} | FAILED: ${(error as Error).message} |`);
    process.exitCode = 1;
  }
  await trial.stop();
}
