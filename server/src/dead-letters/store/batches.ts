export const BATCH_SIZE = 200;
export const BATCH_BYTES = 4 * 2 ** 20;

/** Splits a list so that each part can be held in memory and finished well within a claim. */
export function* batches<T extends { readonly bytes: number }>(items: Iterable<T>): Generator<T[]> {
  let batch: T[] = [];
  let bytes = 0;
  for (const item of items) {
    batch.push(item);
    bytes += item.bytes;
    if (batch.length < BATCH_SIZE && bytes < BATCH_BYTES) continue;
    yield batch;
    [batch, bytes] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}
