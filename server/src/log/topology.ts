import { SharedExchange } from '../platform/broker/shared-exchange.ts';
import type { Topology } from '../platform/broker/topology.ts';

/** django-binder publishes with this key; on a direct exchange it is no wildcard. */
const LEGACY_ROUTING_KEY = '*';
export const MARKER_ROUTING_KEY = 'marker';

const MAX_SEGMENT_BYTES = 16 * 2 ** 20;
const DAY_SECONDS = 86_400;

export interface LogTopologyOptions {
  readonly prefix: string;
  readonly legacyExchange: string;
  readonly streamBytes: number;
  readonly history: number;
}

export interface LogNames {
  readonly stream: string;
  readonly triggers: string;
  readonly legacy: string;
  /** Markers have their own exchange, so that nothing bound to the triggers ever sees them. */
  readonly markers: string;
}

export function logNames({ prefix, legacyExchange }: LogTopologyOptions): LogNames {
  return {
    stream: `${prefix}.log`,
    triggers: `${prefix}.triggers`,
    legacy: legacyExchange,
    markers: `${prefix}.markers`,
  };
}

/** Twice the window: ids at the start of history must be judged against the window before it. */
export function refillSeconds(historyMs: number): number {
  return Math.ceil((2 * historyMs) / 1000) + 1;
}

export function logTopology(options: LogTopologyOptions): Topology {
  const { stream, triggers, legacy, markers } = logNames(options);
  const retention = {
    'x-max-length-bytes': options.streamBytes,
    'x-max-age': `${Math.max(DAY_SECONDS, refillSeconds(options.history))}s`,
    // Retention removes whole segments.
    'x-stream-max-segment-size-bytes': Math.min(MAX_SEGMENT_BYTES, Math.floor(options.streamBytes / 4)),
  };
  return {
    queues: { [stream]: { arguments: { 'x-queue-type': 'stream', ...retention } } },
    exchanges: { [triggers]: 'fanout', [markers]: 'direct' },
    shared: new SharedExchange(legacy, `${options.prefix}.legacy-is-transient`),
    bindings: [
      [stream, triggers, ''],
      [stream, legacy, LEGACY_ROUTING_KEY],
      // Last, so that a marker that is read back proves the other bindings.
      [stream, markers, MARKER_ROUTING_KEY],
    ],
  };
}
