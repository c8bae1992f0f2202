import type { Operations } from '../management/operations.ts';
import { addScraped } from '../metrics/scraped.ts';
import type { DeadLetters } from './dead-letters.ts';

/** Shows the dead letters in the health report, the list of queues and the metrics. */
export function monitor(ops: Operations, letters: DeadLetters, name: string): void {
  ops.health.add('dead-letters', () => {
    const { problem } = letters;
    if (problem === undefined)
      return { status: 'ok', detail: `Taking dead letters in; ${letters.stats().count} listed` };
    return { status: 'warning', detail: `New dead letters wait: ${problem}` };
  });
  ops.queues.add(() => [ops.queues.reading(name, 'dead-letters', letters.stats().count, null)]);
  addScraped(ops.metrics, [
    {
      name: 'dead_letters',
      help: 'Dead letters listed, in the whole cluster',
      read: () => letters.stats().count,
    },
    {
      name: 'dead_letter_oldest_age_seconds',
      help: 'Age of the oldest listed dead letter',
      read: () => Math.max(0, Date.now() - (letters.stats().oldestFailedAt ?? Infinity)) / 1000,
    },
    {
      name: 'dead_letters_waiting',
      help: "Dead letters on this node's disk that it has yet to list",
      read: () => letters.outbox.count,
    },
    {
      name: 'dead_letters_handled_total',
      help: 'Dead letters that operators resolved through this node',
      label: 'action',
      read: () => letters.jobs.handled,
    },
    {
      name: 'dead_letters_archived_total',
      help: "Dead letters written to this node's archive",
      label: 'cause',
      read: () => letters.keeper.archived,
    },
  ]);
}
