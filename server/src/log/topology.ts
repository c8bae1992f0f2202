import type { Session } from '../broker/session.ts';
import type { Settings } from '../settings/index.ts';

/** django-binder publishes with this key; on a direct exchange it is no wildcard. */
const LEGACY_ROUTING_KEY = '*';
export const MARKER_ROUTING_KEY = 'marker';

const MAX_SEGMENT_BYTES = 16 * 2 ** 20;
const DAY_SECONDS = 86_400;

type TopologySettings = Pick<Settings, 'prefix' | 'legacyExchange' | 'streamBytes' | 'history'>;

export interface LogNames {
  readonly stream: string;
  readonly triggers: string;
  readonly legacy: string;
  /** Markers have their own exchange, so that nothing bound to the triggers ever sees them. */
  readonly markers: string;
}

export function logNames({ prefix, legacyExchange }: TopologySettings): LogNames {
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

/** Creates whatever is missing, and leaves what exists as it is. */
export async function declareLog(session: Session, settings: TopologySettings): Promise<void> {
  const { stream, triggers, legacy, markers } = logNames(settings);
  await session.ensureQueue(stream, {
    'x-queue-type': 'stream',
    'x-max-length-bytes': settings.streamBytes,
    'x-max-age': `${Math.max(DAY_SECONDS, refillSeconds(settings.history))}s`,
    // Retention removes whole segments.
    'x-stream-max-segment-size-bytes': Math.min(MAX_SEGMENT_BYTES, Math.floor(settings.streamBytes / 4)),
  });
  await session.ensureExchange(triggers, 'fanout');
  await session.ensureExchange(legacy, 'direct');
  await session.ensureExchange(markers, 'direct');
  const channel = await session.channel();
  await channel.bindQueue(stream, triggers, '');
  await channel.bindQueue(stream, legacy, LEGACY_ROUTING_KEY);
  // Last, so that a marker that is read back proves the other bindings.
  await channel.bindQueue(stream, markers, MARKER_ROUTING_KEY);
  await channel.close();
}
