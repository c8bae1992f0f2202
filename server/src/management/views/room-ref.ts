import { rereadExactly, type ExactObject } from '@roomcast/shared';
import type { RoomRef } from '@roomcast/shared/api';

/** Rooms travel between nodes as text, and become objects only in the answer, so no number is rounded. */
export function withRoom<Row extends { key: string }>(row: Row): Row & RoomRef {
  return { room: rereadExactly(row.key) as ExactObject, ...row };
}
