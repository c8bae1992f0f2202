import type { Counters } from '../counters.ts';
import type { Events } from '../events.ts';
import type { Logger } from '../logger.ts';
import type { RoomIndex } from '../routing/room-index.ts';
import type { Timeline } from '../routing/timeline.ts';
import type { Settings } from '../settings/index.ts';
import type { Admission } from '../upstream/admission.ts';
import type { Flusher } from './delivery/flusher.ts';
import type { Registry } from './registry.ts';
import type { Subscription } from './subscriptions.ts';

/** What the connections of one node share. */
export interface Hub {
  /** Random, and new with each start. */
  readonly nodeId: string;
  readonly settings: Settings;
  readonly logger: Logger;
  readonly events: Events;
  readonly counters: Counters;
  readonly timeline: Timeline;
  readonly rooms: RoomIndex<Subscription>;
  readonly connections: Registry;
  readonly admission: Admission;
  readonly flusher: Flusher;
}
