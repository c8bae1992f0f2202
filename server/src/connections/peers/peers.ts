// What clients have to do with each other: presence and signals. Only Socket.IO has words for them.
import type { Revocations } from '../../access/revocations.ts';
import type { Delivery } from '../../delivery/delivery.ts';
import type { LogReader } from '../../delivery/log-reader.ts';
import type { Log } from '../../log/log.ts';
import type { Cluster } from '../../platform/cluster/cluster.ts';
import type { Logger } from '../../platform/logger.ts';
import type { Connections } from '../connections.ts';
import { LogOrder } from './log-order.ts';
import { Presence, type PresenceOptions } from './presence.ts';
import { Signals, type SignalOptions } from './signals.ts';

interface PeerParts {
  readonly log: Log;
  readonly reader: LogReader;
  readonly delivery: Delivery;
  readonly connections: Connections;
  readonly revocations: Revocations;
  readonly cluster: Cluster;
  readonly options: PresenceOptions & SignalOptions;
  readonly logger: Logger;
}

export interface Peers {
  readonly presence: Presence;
  readonly signals: Signals;
  close(): void;
}

/** Until a client of some node uses them, they start no timer, send nothing and follow no connection. */
export function startPeers(parts: PeerParts): Peers {
  const { timeline } = parts.delivery;
  const order = new LogOrder({ ...parts, timeline });
  const presence = new Presence({ ...parts, order, timeline });
  return {
    presence,
    signals: new Signals({ ...parts, order }),
    close() {
      order.close();
      presence.close();
    },
  };
}
