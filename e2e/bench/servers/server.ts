import type { Certificates } from '@roomcast/testing';
import type { Target } from '../load/load.ts';
import type { Entrance, Sender } from '../load/senders.ts';
import type { Inspector } from './inspector.ts';

/** How a workload wants its server. What is left out is off, and the entrance is `amqp`. */
export interface Setup {
  entrance?: Entrance;
  /** Subscribers connect under TLS. */
  tls?: boolean;
  /** Socket.IO's subscribers use long polling. */
  polling?: boolean;
  /** Roomcast runs without RabbitMQ. */
  embedded?: boolean;
  workers?: number;
  /** Roomcast takes signed grants. */
  signed?: boolean;
}

export interface Surroundings extends Omit<Setup, 'tls'> {
  amqpUrl: string;
  apiUrl: string;
  certificates?: Certificates;
  /** Nodes with one prefix share a log. Default: a new one. */
  prefix?: string;
  /** Called for each process as soon as it listens, which is before it reads a log. */
  onProcess?: (pid: number) => void;
}

export interface Server extends Target {
  /** The process that does the work, or that supervises the workers. */
  pid: number;
  workerPids?: number[];
  /** Only a single Node process has one. */
  inspector?: Inspector;
  /** Only Roomcast: how long it took from the start of the process until `/readyz` answered 200. */
  secondsToReady?: number;
  /** Only Roomcast, if it takes signed grants. */
  jwtSecret?: string;
  /** Only Roomcast: a value of `/metrics`. */
  metric?(name: string): Promise<number>;
  /** Only Roomcast: a second way in, which `stop` closes. */
  openSender?(entrance: Entrance): Promise<Sender>;
  stop(): Promise<void>;
}
