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
  time: z.number(),
});

export type Marker = z.output<typeof markerSchema>;

export function encodeMarker(marker: Omit<Marker, 'v'>): Buffer {
  return Buffer.from(JSON.stringify({ v: LOG_FORMAT, ...marker }));
}

export function decodeMarker(body: Buffer): Marker | undefined {
  try {
    return markerSchema.parse(JSON.parse(body.toString()));
  } catch {
    return undefined;
  }
}
