import type { Target } from '../load/load.ts';
import type { Inspector } from './inspector.ts';

export interface Surroundings {
  amqpUrl: string;
  apiUrl: string;
}

export interface Server extends Target {
  /** The one process that does the work. */
  pid: number;
  /** Only Node has one. */
  inspector?: Inspector;
  stop(): Promise<void>;
}
