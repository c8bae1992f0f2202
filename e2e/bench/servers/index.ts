import { requireReleasedCli } from '@roomcast/testing';
import { plain, socketIo } from '../load/dialects.ts';
import { startNchan } from './nchan.ts';
import { startRoomcast, startStock } from './node-server.ts';
import type { Server, Setup, Surroundings } from './server.ts';

interface Contender {
  label: string;
  start(surroundings: Surroundings): Promise<Server>;
}

export const SERVERS = {
  roomcast: { label: 'Roomcast, Socket.IO', start: (around) => startRoomcast(around, socketIo) },
  'roomcast-ws': { label: 'Roomcast, /ws/', start: (around) => startRoomcast(around, plain) },
  'roomcast-no-journal': {
    label: 'Roomcast, no journal',
    start: (around) => startRoomcast(around, socketIo, { ROOMCAST_TRACE_BYTES: '0' }),
  },
  released: {
    label: 'Released, Socket.IO',
    start: (around) => startRoomcast(around, socketIo, {}, requireReleasedCli()),
  },
  'released-ws': {
    label: 'Released, /ws/',
    start: (around) => startRoomcast(around, plain, {}, requireReleasedCli()),
  },
  stock: { label: 'Stock Socket.IO', start: (around) => startStock(around, false) },
  'stock-tuned': { label: 'Tuned Socket.IO', start: (around) => startStock(around, true) },
  nchan: { label: 'Nchan', start: startNchan },
} satisfies Record<string, Contender>;

export type ServerName = keyof typeof SERVERS;

export const isRoomcast = (name: ServerName): boolean => name.startsWith('roomcast');

export const isReleased = (name: ServerName): boolean => name.startsWith('released');

/** Whether the server has what a workload asks for. */
export function canRun(name: ServerName, needs: { setup: Setup; roomcastOnly?: boolean }): boolean {
  const { entrance = 'amqp', polling, workers } = needs.setup;
  if (polling && (name === 'nchan' || name.endsWith('-ws'))) return false;
  if (needs.setup.signed && isReleased(name)) return false;
  if (entrance === 'outbox') return isRoomcast(name);
  if (isRoomcast(name) || isReleased(name)) return true;
  if (needs.roomcastOnly || workers) return false;
  return entrance === 'amqp' || (entrance === 'http' && name === 'nchan');
}
