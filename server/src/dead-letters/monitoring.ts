import { Counter, Gauge } from 'prom-client';
import type { Operations } from '../management/operations.ts';
import type { DeadLetters } from './dead-letters.ts';

function addMetrics({ metrics }: Operations, letters: DeadLetters): void {
  const registers = [metrics];
  const gauge = (name: string, help: string, read: () => number): Gauge =>
    new Gauge({
      name,
      help,
      registers,
      collect() {
        this.set(read());
      },
    });
  const counter = (name: string, help: string, label: string): Counter =>
    new Counter({ name, help, registers, labelNames: [label] });

  gauge('roomcast_dead_letters', 'Dead letters listed, in the whole cluster', () => letters.stats().count);
  gauge('roomcast_dead_letter_oldest_age_seconds', 'Age of the oldest listed dead letter', () => {
    const now = Date.now();
    return (now - (letters.stats().oldestFailedAt ?? now)) / 1000;
  });
  gauge(
    'roomcast_dead_letters_waiting',
    'Invalid triggers that this node has yet to list',
    () => letters.outbox.count,
  );

  const handled = counter(
    'roomcast_dead_letters_handled_total',
    'Dead letters that operators resolved through this node',
    'action',
  );
  const archived = counter(
    'roomcast_dead_letters_archived_total',
    "Dead letters written to this node's archive",
    'cause',
  );
  letters.on('handled', (action, count) => handled.inc({ action }, count));
  letters.on('archived', (count, cause) => archived.inc({ cause }, count));
}

/** Shows the dead letters in the health report, the list of queues and the metrics. */
export function monitor(ops: Operations, letters: DeadLetters, name: string): void {
  ops.health.add('dead-letters', () => {
    const { problem } = letters;
    if (problem === undefined)
      return { status: 'ok', detail: `Taking dead letters in; ${letters.stats().count} listed` };
    return { status: 'warning', detail: `New dead letters wait: ${problem}` };
  });
  ops.queues.add(() => [ops.queues.reading(name, 'dead-letters', letters.stats().count, null)]);
  addMetrics(ops, letters);
}
