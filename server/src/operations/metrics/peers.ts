import type { Registry } from 'prom-client';
import type { Peers } from '../../connections/peers/peers.ts';
import { addScraped } from './registry.ts';

export function addPeerMetrics(registry: Registry, { presence, signals }: Peers): void {
  addScraped(registry, [
    {
      name: 'presence_members',
      help: "This node's users, once for each room that they are present in",
      read: () => presence.local.size,
    },
    {
      name: 'presence_events_total',
      help: 'Presence events to clients',
      read: () => presence.lists.eventsSent,
    },
    {
      name: 'signals_total',
      help: "Signals from this node's clients",
      label: 'outcome',
      read: () => signals.received,
    },
    {
      name: 'signal_deliveries_total',
      help: "Signals for this node's clients",
      label: 'outcome',
      read: () => signals.deliveries,
    },
  ]);
}
