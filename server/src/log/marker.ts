import { z } from 'zod';
import { LOG_FORMAT } from './log.ts';

const epoch = z.string().regex(/^[\da-z]{15}$/);

// Later formats may add to these fields but must keep them, since nodes of two releases share a stream.
const markerSchema = z.object({
  v: z.number(),
  /** Unique to this marker. That of the first marker of a stream becomes its epoch. */
  nonce: epoch,
  /** Absent while the node that appends it does not know the epoch yet. */
  epoch: epoch.optional(),
  /** How far that node had read when it stated the epoch. */
  after: z.number().optional(),
  time: z.number(),
});

export type Marker = z.output<typeof markerSchema>;

export function encodeMarker(marker: Omit<Marker, 'v'>): Buffer {
  return Buffer.from(JSON.stringify({ v: LOG_FORMAT, ...marker }));
}

/** A marker that lies before what its node had read was meant for another stream, and so was its epoch. */
export function decodeMarker(body: Buffer, offset: number): Marker | undefined {
  try {
    const marker = markerSchema.parse(JSON.parse(body.toString()));
    return offset > (marker.after ?? -1) ? marker : { ...marker, epoch: undefined };
  } catch {
    return undefined;
  }
}
