import {
  killBrokers,
  killLeader,
  loseStreamEnd,
  partitionBrokers,
  raiseAlarm,
  sendUnreadable,
} from './faults/brokers.ts';
import { command, revoke } from './faults/grants.ts';
import { brokerLinks, clientLink, cut, stall, takeApiDown } from './faults/links.ts';
import {
  fillDisk,
  HOUR_MS,
  jumpClock,
  killNode,
  lowerLimits,
  restart,
  startWithWrongClock,
  upgrade,
} from './faults/nodes.ts';
import { killDrainer, restartPostgres } from './faults/postgres.ts';
import { deleteStream, deleteStreamWithRevocationUnread, deleteTopology } from './faults/topology.ts';
import type { Round } from './stage.ts';
import type { Equipment } from './system.ts';

const EVERY_PART = ['broker', 'node', 'broker links', 'client links', 'grants', 'api', 'outbox'] as const;

export interface Fault {
  /** What it breaks, or needs whole. Faults that share a part never share a round. */
  parts: readonly (typeof EVERY_PART)[number][];
  /** Over in a few seconds, and the released build survives it. */
  isQuick?: boolean;
  needs?: Equipment;
  /** Breaks it, and resolves once it is mended. */
  inject(round: Round): Promise<void>;
}

const quick = (part: Fault['parts'][number], inject: Fault['inject']): Fault => ({
  parts: [part],
  isQuick: true,
  inject,
});

// Health can't name a node while the broker is away.
const ONE_NODE_DIFFERS = ['node', 'broker', 'client links'] as const;
const clock = (inject: Fault['inject']): Fault => ({ parts: ONE_NODE_DIFFERS, needs: 'clocks', inject });

const TABLE = {
  'kill-node': quick('node', killNode),
  'shut-down-node': quick('node', ({ system, random }) => restart(random.pick(system.slots), 'SIGTERM')),
  'cut-client-links': quick('client links', (round) => cut(round, clientLink(round))),
  'stall-client-links': quick('client links', (round) => stall(round, clientLink(round))),
  'cut-broker-links': quick('broker links', (round) => cut(round, brokerLinks(round))),
  'stall-broker-links': quick('broker links', (round) => stall(round, brokerLinks(round))),
  'revoke-room': quick('grants', (round) => revoke(round, round.random.pick(round.audience.users))),
  'disconnect-user': quick('grants', (round) =>
    command(round, round.random.pick(round.audience.users), 'disconnect'),
  ),
  'api-down': quick('api', takeApiDown),
  'kill-leader': { parts: ['broker'], inject: killLeader },
  'kill-brokers': { parts: ['broker'], inject: (round) => killBrokers(round) },
  'partition-brokers': { parts: ['broker'], needs: 'hosts', inject: partitionBrokers },
  'memory-alarm': { parts: ['broker'], inject: (round) => raiseAlarm(round, 'memory') },
  'disk-alarm': { parts: ['broker'], inject: (round) => raiseAlarm(round, 'disk') },
  'unreadable-record': { parts: ['broker'], inject: sendUnreadable },
  'lose-stream-end': { parts: EVERY_PART, inject: loseStreamEnd },
  'delete-stream': { parts: ['broker'], inject: deleteStream },
  'delete-unread-revocation': {
    parts: ['broker', 'broker links', 'client links', 'grants', 'node'],
    inject: deleteStreamWithRevocationUnread,
  },
  // A node that starts or reconnects declares everything anyway, which would hide a missing repair.
  'delete-topology': { parts: ['broker', 'broker links', 'node'], inject: deleteTopology },
  'fast-clock': clock((round) => startWithWrongClock(round, HOUR_MS)),
  'slow-clock': clock((round) => startWithWrongClock(round, -HOUR_MS)),
  'jump-clock': clock(jumpClock),
  'lower-limits': { parts: ONE_NODE_DIFFERS, inject: lowerLimits },
  'full-disk': { parts: ONE_NODE_DIFFERS, needs: 'disks', inject: fillDisk },
  // With either of these, the run has an outbox and its senders from start to end.
  'restart-postgres': { parts: ['outbox'], needs: 'PostgreSQL', inject: restartPostgres },
  'kill-drainer': { parts: ['outbox', 'node'], needs: 'PostgreSQL', inject: killDrainer },
  // The run starts with released nodes, and this ends their part in it.
  'released-nodes': { parts: EVERY_PART, needs: 'released build', inject: upgrade },
} satisfies Record<string, Fault>;

export type FaultName = keyof typeof TABLE;

export const FAULTS: Record<FaultName, Fault> = TABLE;
export const FAULT_NAMES = Object.keys(FAULTS) as FaultName[];
