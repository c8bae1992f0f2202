// What a node learns from the stream's markers, since AMQP won't tell it.
import type { ConsumeMessage } from 'amqplib';
import type { Session } from '../broker/session.ts';
import { consumeStream, streamOffset, type StreamStart } from '../broker/stream.ts';
import type { Heartbeat } from './heartbeat.ts';
import { decodeMarker, type Marker } from './marker.ts';
import type { LogNames } from './topology.ts';

const PREFETCH = 1024;

export interface Probing {
  readonly session: Session;
  readonly names: LogNames;
  readonly heartbeat: Heartbeat;
}

function markerIn({ names }: Probing, message: ConsumeMessage): Marker | undefined {
  const isMarker = message.fields.exchange === names.markers;
  return isMarker ? decodeMarker(message.content, streamOffset(message)) : undefined;
}

export function isOwnMarker(probing: Probing, message: ConsumeMessage): boolean {
  const marker = markerIn(probing, message);
  return marker !== undefined && probing.heartbeat.isOwn(marker.nonce);
}

/**
 * Every node finds the same: the first epoch that a marker states, else the nonce of the first marker.
 * It needs a marker of this node to follow, and rejects if the session ends first.
 */
export async function findEpoch(
  probing: Probing,
  from: StreamStart,
  onProgress: () => void,
): Promise<string> {
  const { session, names, heartbeat } = probing;
  let firstNonce: string | undefined;
  let settle: (epoch: string) => void;
  const found = new Promise<string>((resolve) => (settle = resolve));
  const reading = await consumeStream(
    session,
    names.stream,
    { from, prefetch: PREFETCH },
    (message, consumer) => {
      consumer.finish(message);
      onProgress();
      const marker = markerIn(probing, message);
      if (!marker) return;
      firstNonce ??= marker.nonce;
      if (marker.epoch !== undefined || heartbeat.isOwn(marker.nonce)) settle(marker.epoch ?? firstNonce);
    },
  );
  await Promise.race([found, session.ended()]);
  session.signal.throwIfAborted();
  await reading.stop();
  return found;
}
