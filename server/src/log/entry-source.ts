// Where an entry of the log came from. It must grant nothing: an AMQP sender can state what it likes.

export interface EntrySource {
  /** Such as `http`; docs/trace.md lists them. */
  readonly entrance: string;
  /** The name of the key that sent it, never the key. */
  readonly keyName?: string | undefined;
  /** The W3C trace context of the request or message. */
  readonly traceparent?: string | undefined;
}

type Headers = Record<string, unknown>;

const ENTRANCE_HEADER = 'x-roomcast-entrance';
const KEY_NAME_HEADER = 'x-roomcast-key-name';
const TRACEPARENT = /^(?!ff)[\da-f]{2}-(?!0{32})[\da-f]{32}-(?!0{16})[\da-f]{16}-[\da-f]{2}$/;
const NAME = /^\P{Cc}{1,100}$/u;

/** Entries that share one of these objects cost nothing each, in a group and in history. */
export const SOURCES = {
  http: { entrance: 'http' },
  'http-legacy': { entrance: 'http-legacy' },
  amqp: { entrance: 'amqp' },
  'amqp-legacy': { entrance: 'amqp-legacy' },
  outbox: { entrance: 'outbox' },
  retry: { entrance: 'retry' },
  unknown: { entrance: 'unknown' },
} as const satisfies Record<string, EntrySource>;

const SHARED = new Map<unknown, EntrySource>(Object.entries(SOURCES));

const fitting = (value: unknown, pattern: RegExp): string | undefined =>
  typeof value === 'string' && pattern.test(value) ? value : undefined;

/** Adds a request's or a message's `traceparent`. One that is malformed is ignored, as its standard asks. */
export function withTraceparent(source: EntrySource, header: unknown): EntrySource {
  const traceparent = fitting(header, TRACEPARENT);
  return traceparent === undefined ? source : { ...source, traceparent };
}

/** Takes the fields that this node knows and that are well formed, so that later nodes may add others. */
export function readSource(
  { entrance, keyName, traceparent }: Partial<Record<keyof EntrySource, unknown>>,
  fallback: EntrySource = SOURCES.unknown,
): EntrySource {
  let source =
    SHARED.get(entrance) ?? (fitting(entrance, NAME) ? { entrance: entrance as string } : fallback);
  if (fitting(keyName, NAME)) source = { ...source, keyName: keyName as string };
  return withTraceparent(source, traceparent);
}

export function addSourceHeaders(headers: Headers, { entrance, keyName, traceparent }: EntrySource): void {
  headers[ENTRANCE_HEADER] = entrance;
  if (keyName !== undefined) headers[KEY_NAME_HEADER] = keyName;
  if (traceparent !== undefined) headers.traceparent = traceparent;
}

export function sourceOfHeaders(headers: Headers | undefined, fallback: EntrySource): EntrySource {
  if (!headers) return fallback;
  const { [ENTRANCE_HEADER]: entrance, [KEY_NAME_HEADER]: keyName, traceparent } = headers;
  return readSource({ entrance, keyName, traceparent }, fallback);
}
