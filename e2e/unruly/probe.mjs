// Preloaded into the node under test. On SIGUSR2 it reports what happened since the last report.
import { readFileSync } from 'node:fs';

/** CPU time of the event loop's thread, which other work on the machine doesn't add to. */
const cpuMs = () => Number(readFileSync('/proc/thread-self/schedstat', 'utf8').split(' ')[0]) / 1e6;

const collect = /** @type {() => void} */ (globalThis.gc);

let [last, longestTurnMs] = [cpuMs(), 0];
setInterval(() => {
  const now = cpuMs();
  longestTurnMs = Math.max(longestTurnMs, now - last);
  last = now;
}, 2).unref();

process.on('SIGUSR2', () => {
  // The first pass only queues the buffers for freeing.
  collect();
  collect();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  console.log(JSON.stringify({ msg: 'probe', longestTurnMs, heldBytes: heapUsed + arrayBuffers }));
  [last, longestTurnMs] = [cpuMs(), 0];
});
