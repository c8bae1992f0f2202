// Short reads of the stream that tell a node what AMQP won't. Each needs a marker of the node to follow.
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

/** Reads until `judge` gives a result. Rejects if the session ends first. */
async function probe<Result>(
  { session, names }: Probing,
  from: StreamStart,
  judge: (offset: number, marker: Marker | undefined) => Result | undefined,
): Promise<Result> {
  let settle: (result: Result) => void;
  const result = new Promise<Result>((resolve) => (settle = resolve));
  const reading = await consumeStream(
    session,
    names.stream,
    { from, prefetch: PREFETCH },
    (message, consumer) => {
      consumer.finish(message);
      const isMarker = message.fields.exchange === names.markers;
      const offset = streamOffset(message);
      const found = judge(offset, isMarker ? decodeMarker(message.content, offset) : undefined);
      if (found !== undefined) settle(found);
    },
  );
  await Promise.race([result, session.ended()]);
  session.signal.throwIfAborted();
  await reading.stop();
  return result;
}

/** Every node finds the same: the first epoch that a marker states, else the nonce of the first marker. */
export function findEpoch(probing: Probing, from: StreamStart, onProgress: () => void): Promise<string> {
  let firstNonce: string | undefined;
  return probe(probing, from, (_, marker) => {
    onProgress();
    if (!marker) return undefined;
    firstNonce ??= marker.nonce;
    return marker.epoch ?? (probing.heartbeat.isOwn(marker.nonce) ? firstNonce : undefined);
  });
}

/**
 * Whether the stream now ends before this offset. A consumer that starts there would wait in silence.
 * Only a new marker of this node proves it: any other low offset may come from a replica that lags.
 */
export function endsBefore(probing: Probing, end: number): Promise<boolean> {
  return probe(probing, 'next', (offset, marker) => {
    if (offset > end) return false;
    return marker && probing.heartbeat.isOwn(marker.nonce) ? true : undefined;
  });
}
