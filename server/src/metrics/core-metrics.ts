import { Histogram, type Registry } from 'prom-client';
import type { Core } from '../core.ts';
import { addScraped } from './scraped.ts';

const DELAY_BUCKETS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10];

function addConnectionMetrics({ events, counters, rooms, admission }: Core, registry: Registry): void {
  const open = { 'socket.io': 0, ws: 0 };
  // An alert rule watches this reason, and would miss the first rise of a series that starts above 0.
  const closed: Record<string, number> = { slow: 0 };
  events.on('connection-opened', ({ protocol }) => open[protocol]++);
  events.on('connection-closed', ({ protocol }, reason) => {
    open[protocol]--;
    closed[reason] = (closed[reason] ?? 0) + 1;
  });
  addScraped(registry, [
    { name: 'connections', help: 'Open connections', label: 'protocol', read: () => open },
    { name: 'connections_closed_total', help: 'Closed connections', label: 'reason', read: () => closed },
    { name: 'subscriptions', help: 'Subscriptions', read: () => rooms.subscriptionCount },
    { name: 'rooms', help: 'Rooms with a subscription', read: () => rooms.rooms.size },
    { name: 'frames_received_total', help: 'Frames from clients', read: () => counters.framesReceived },
    { name: 'frames_sent_total', help: 'Frames to clients', read: () => counters.framesSent },
    { name: 'frames_waiting', help: 'Frames that wait for a client', read: () => counters.framesQueued },
    { name: 'bootstrap_total', help: 'Verdicts on clients', label: 'outcome', read: () => counters.verdicts },
    { name: 'bootstrap_in_flight', help: 'Open calls to the API', read: () => admission.inFlight },
    { name: 'bootstrap_waiting', help: 'Clients in line for the API', read: () => admission.waiting },
  ]);
}

function addDeliveryMetrics(
  { events, counters, log, timeline, unreadiness }: Core,
  registry: Registry,
): void {
  addScraped(registry, [
    {
      name: 'triggers_total',
      help: 'Triggers read from the log; every node reads them all',
      label: 'outcome',
      read: () => ({
        accepted: counters.triggers,
        invalid: counters.invalidTriggers,
        duplicate: counters.duplicateTriggers,
        expired: counters.expiredTriggers,
      }),
    },
    { name: 'deliveries_total', help: 'Publishes, replays included', read: () => counters.deliveries },
    { name: 'replays_total', help: 'Publishes that came from history', read: () => counters.replays },
    {
      name: 'recoveries_total',
      help: 'Subscribes with a position to resume from',
      label: 'outcome',
      read: () => ({ recovered: counters.recoveries, failed: counters.failedRecoveries }),
    },
    { name: 'history_triggers', help: 'Triggers that can be replayed', read: () => timeline.history.length },
    { name: 'log_lag_seconds', help: 'How far behind the log it reads', read: () => log.status.lagMs / 1000 },
    { name: 'ready', help: '1 if /readyz answers 200', read: () => Number(unreadiness() === undefined) },
  ]);
  const delay = new Histogram({
    name: 'roomcast_delivery_delay_seconds',
    help: "From a batch's oldest trigger reaching this node until the batch is written to clients",
    buckets: DELAY_BUCKETS,
    registers: [registry],
  });
  events.on('delivered', (delayMs) => delay.observe(delayMs / 1000));
}

export function addCoreMetrics(core: Core, registry: Registry): void {
  addConnectionMetrics(core, registry);
  addDeliveryMetrics(core, registry);
}
