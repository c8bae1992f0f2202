// Format 2 of the log: several entries in one record. docs/formats.md describes it.
import { isUtf8 } from 'node:buffer';
import type { WildcardMode } from '@roomcast/shared';
import { readSource, SOURCES, type EntrySource } from './entry-source.ts';
import { idAsJson } from './trigger-ids.ts';

/** A trigger or a command, to be appended. */
export interface LogEntry {
  /** Its JSON. */
  readonly text: string;
  /** The id and the mode apply if the text has none. */
  readonly id?: string | undefined;
  readonly wildcards: WildcardMode;
  readonly source?: EntrySource | undefined;
}

/** The newest format that this node reads. */
export const GROUP_FORMAT = 2;
export const MAX_GROUP_ENTRIES = 1024;
const MAX_GROUP_BYTES = 2 ** 20;

/**
 * A group's last entry has the offset of its record, and each one before it is this much lower. So offsets keep the
 * log's order, and a whole one stands for a whole record. A power of two keeps the sums exact.
 */
export const OFFSET_STEP = 1 / MAX_GROUP_ENTRIES;

// None of these can occur in JSON.
const SOURCE_START = '\x1d';
const ENTRY_START = '\x1e';
const TEXT_START = '\x1f';

export function encodeGroup(entries: readonly LogEntry[]): Buffer {
  let group = '';
  let stated: EntrySource = SOURCES.unknown;
  for (const { text, id, wildcards, source = SOURCES.unknown } of entries) {
    let head = (wildcards === 'expand' ? 'e' : 'l') + (id === undefined ? '' : idAsJson(id));
    if (source !== stated) head += SOURCE_START + JSON.stringify((stated = source));
    group += ENTRY_START + head + TEXT_START + text;
  }
  return Buffer.from(group);
}

/** A source holds until an entry states another. */
function decodeEntry(entry: string, source: EntrySource | undefined): LogEntry {
  const mode = entry[0];
  const textStart = entry.indexOf(TEXT_START);
  let idEnd = textStart;
  if (entry[textStart - 1] === '}') {
    idEnd = entry.lastIndexOf(SOURCE_START, textStart);
    source = readSource(JSON.parse(entry.slice(idEnd + 1, textStart)) as object);
  }
  const id: unknown = idEnd > 1 ? JSON.parse(entry.slice(1, idEnd)) : undefined;
  if ((mode !== 'e' && mode !== 'l') || textStart < 1 || (id !== undefined && typeof id !== 'string'))
    throw new SyntaxError('no entry');
  return { text: entry.slice(textStart + 1), id, wildcards: mode === 'e' ? 'expand' : 'literal', source };
}

/** Undefined if the body is no group. Each text is still to be checked, and keeps the whole group's alive. */
export function decodeGroup(body: Buffer): LogEntry[] | undefined {
  if (body[0] !== ENTRY_START.charCodeAt(0) || body.length > MAX_GROUP_BYTES || !isUtf8(body))
    return undefined;
  const entries = body.toString('utf8', 1).split(ENTRY_START, MAX_GROUP_ENTRIES + 1);
  if (entries.length > MAX_GROUP_ENTRIES) return undefined;
  let previous: LogEntry | undefined;
  try {
    return entries.map((entry) => (previous = decodeEntry(entry, previous?.source)));
  } catch {
    return undefined;
  }
}
