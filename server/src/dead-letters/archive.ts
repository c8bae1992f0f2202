import { isUtf8 } from 'node:buffer';
import { randomBytes } from 'node:crypto';
import { closeSync, fstatSync, fsync, mkdirSync, openSync, readSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { z } from 'zod';
import { parseVersioned } from '../platform/versioned-json.ts';
import { bodyFromJson, bodyToJson, envelopeSchema, fromEnvelope, toEnvelope } from './letter-json.ts';
import type { Letter } from './letter.ts';

export type ArchiveCause = 'operator' | 'retention' | 'overflow' | 'too-large' | 'not-in-stream';

const VERSION = 1;
/** Escapes can make text six times its size, so a larger body is always base64. */
const MAX_TEXT_BYTES = 2 ** 20;
/** A multiple of three, so that the pieces of base64 join up. */
const PIECE_BYTES = 48 * 1024;

const lineSchema = envelopeSchema.extend({
  version: z.literal(VERSION),
  body: z.string(),
  body_encoding: z.literal('base64').optional(),
});

/** A line of an archive or an export, with its line break. */
export function toLine(letter: Letter, notes: object = {}): string {
  const body = bodyToJson(letter.body, letter.body.length <= MAX_TEXT_BYTES && isUtf8(letter.body));
  return `${JSON.stringify({ version: VERSION, ...toEnvelope(letter), ...body, ...notes })}\n`;
}

export function fromLine(text: string): Letter {
  const line = parseVersioned('the line', text, lineSchema, VERSION);
  return fromEnvelope(line, bodyFromJson(line));
}

function endsMidLine(file: number): boolean {
  const { size } = fstatSync(file);
  const last = Buffer.alloc(1);
  return size > 0 && readSync(file, last, 0, 1, size - 1) === 1 && last.toString() !== '\n';
}

async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = openSync(path, 'r');
  await promisify(fsync)(folder).finally(() => closeSync(folder));
}

/** JSON Lines files, one for each UTC day. Nodes may share the folder: each batch is one appending write. */
export class Archive {
  readonly folder: string;

  constructor(dataDir: string) {
    this.folder = resolve(dataDir, 'archive');
  }

  /** Writes before it returns, so that nothing queues up in memory, and resolves to the path once on disk. */
  write(letters: readonly Letter[], cause: ArchiveCause): Promise<string> {
    const notes = { archived_at: new Date().toISOString(), archived_by: cause };
    const path = join(this.folder, `dead-letters-${notes.archived_at.slice(0, 10)}.jsonl`);
    return this.#append(path, [letters.map((letter) => toLine(letter, notes)).join('')]);
  }

  /** The same for one whose line is too large to build in memory. It takes many writes, so it gets a file of its own. */
  writeLarge(letter: Letter): Promise<string> {
    const notes = { archived_at: new Date().toISOString(), archived_by: 'too-large' };
    const name = `dead-letters-${notes.archived_at.slice(0, 10)}-${randomBytes(4).toString('hex')}.jsonl`;
    const rest = JSON.stringify({
      version: VERSION,
      ...toEnvelope(letter),
      ...notes,
      body_encoding: 'base64',
    });
    function* pieces({ body }: Letter): Iterable<string> {
      yield `${rest.slice(0, -1)},"body":"`;
      for (let at = 0; at < body.length; at += PIECE_BYTES)
        yield body.toString('base64', at, at + PIECE_BYTES);
      yield '"}\n';
    }
    return this.#append(join(this.folder, name), pieces(letter));
  }

  async #append(path: string, pieces: Iterable<string>): Promise<string> {
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    const file = openSync(path, 'a+', 0o600);
    try {
      const isNew = fstatSync(file).size === 0;
      // Half a line, left by a crash or a full disk, must not swallow the next one.
      let before = endsMidLine(file) ? '\n' : '';
      for (const piece of pieces) {
        writeFileSync(file, before + piece);
        before = '';
      }
      await promisify(fsync)(file);
      if (isNew) await Promise.all([this.folder, dirname(this.folder)].map(syncFolder));
    } finally {
      closeSync(file);
    }
    return path;
  }
}
