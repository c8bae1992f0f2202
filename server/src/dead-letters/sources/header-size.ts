// Other clients can send more headers than amqplib can, so a retry may have to do with less.

/** amqplib encodes a message's headers in a buffer of this size. */
const MAX_HEADER_BYTES = 64 * 1024;
/** What the other properties can take of the one frame that they share with the headers. */
const OTHER_PROPERTY_BYTES = 2500;
const MAX_NAMED = 10;

/** At least what the value takes on the wire. */
function bytesOf(value: unknown): number {
  if (typeof value === 'string' || Buffer.isBuffer(value)) return 5 + Buffer.byteLength(value);
  if (typeof value !== 'object' || value === null) return 9;
  const sizes = Array.isArray(value) ? value.map(bytesOf) : Object.entries(value).map(entryBytes);
  return sizes.reduce((sum, bytes) => sum + bytes, 5);
}

const entryBytes = ([name, value]: [string, unknown]): number => 1 + Buffer.byteLength(name) + bytesOf(value);

/**
 * Leaves out the largest headers until the rest can be sent, and gives words that name them. A header goes whole,
 * since a part of its value could pass for all of it.
 */
export function fitHeaders(
  headers: Record<string, unknown>,
  frameBytes = Infinity,
): { headers: Record<string, unknown>; note?: string } {
  const limit = Math.min(MAX_HEADER_BYTES, frameBytes - OTHER_PROPERTY_BYTES);
  let excess = bytesOf(headers) - limit;
  if (excess <= 0) return { headers };
  const largestFirst = Object.entries(headers)
    .map((entry) => ({ name: entry[0], bytes: entryBytes(entry) }))
    .sort((one, other) => other.bytes - one.bytes);
  const cut = new Set<string>();
  for (const { name, bytes } of largestFirst) {
    if (excess <= 0) break;
    cut.add(name);
    excess -= bytes;
  }
  const named = [...cut].slice(0, MAX_NAMED).map((name) => JSON.stringify(name));
  const more = cut.size > MAX_NAMED ? ` and ${cut.size - MAX_NAMED} more` : '';
  return {
    headers: Object.fromEntries(Object.entries(headers).filter(([name]) => !cut.has(name))),
    note: `its headers were cut to the ${limit} bytes that can be sent, so it went without ${named.join(', ')}${more}`,
  };
}
