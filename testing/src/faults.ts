// Faults of the machine under a process: a wrong clock, a power cut and a full disk.
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  appendFileSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import type { Broker } from './broker.ts';
import { PROGRAMS, requireProgram } from './programs.ts';
import { tempDir } from './temp-dir.ts';

/** Starts a process that waits for its input to close. Exit handlers don't run after a kill, but pipes do close. */
function startUntilClosed(command: string, args: string[], env = {}): ChildProcess {
  const child = spawn(command, args, {
    env: { PATH: process.env.PATH, ...env },
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  child.unref();
  (child.stdin as Socket).unref();
  return child;
}

export interface FakeClock {
  /** Add this to the environment of each process that should have the clock. */
  env: Record<string, string>;
  /** Puts the wall clock this far ahead of the real one, at once. Monotonic time, and so timers, stay true. */
  set(offsetMs: number): void;
}

/** A wall clock for other processes. It starts out right. */
export function fakeClock(): FakeClock {
  const file = join(tempDir(), 'offset');
  function set(offsetMs: number): void {
    // The file is read at every look at the clock, so it must never be half written.
    writeFileSync(`${file}.next`, `${offsetMs < 0 ? '' : '+'}${offsetMs / 1000}\n`);
    renameSync(`${file}.next`, file);
  }
  set(0);
  const env = {
    LD_PRELOAD: requireProgram(PROGRAMS.faketime),
    FAKETIME_TIMESTAMP_FILE: file,
    FAKETIME_NO_CACHE: '1',
    FAKETIME_DONT_FAKE_MONOTONIC: '1',
    // With this workaround on, timed waits return at once and threads spin.
    FAKETIME_FORCE_MONOTONIC_FIX: '0',
    NO_FAKE_STAT: '1',
  };
  // The first process to load the library makes shared memory, which it leaves behind if it is killed.
  const { pid } = startUntilClosed('cat', [], env);
  return { env: { ...env, FAKETIME_SHARED: `/faketime_sem_${pid} /faketime_shm_${pid}` }, set };
}

// The layout of RabbitMQ's stream files, which is the same in 3.10 and 4.
const FILE_HEADER_BYTES = 8;
const INDEX_ENTRY = { bytes: 29, firstOffsetAt: 0, positionAt: 24 };
const CHUNK_HEADER = { bytes: 48, recordCountAt: 4 };

function streamFolder({ name, dataDir }: Broker, streamName: string): string {
  const parent = join(dataDir, 'stream');
  const pattern = new RegExp(`^__${streamName.replace(/[^\w=-]/g, '_')}_\\d+$`);
  // The name ends in the time of creation, and a deleted stream's folder can linger.
  const folder = readdirSync(parent)
    .filter((each) => pattern.test(each))
    .sort()
    .at(-1);
  if (!folder) throw new Error(`${name} has no files of the stream ${streamName}`);
  return join(parent, folder);
}

/**
 * Takes the last records off a stream on a stopped broker, as a power cut does. Records that were written together
 * go together, so a few more may go. Returns how many went, and the offset that the next record will get.
 */
export function cutStreamEnd(
  broker: Broker,
  streamName: string,
  records: number,
): { records: number; nextOffset: number } {
  const folder = streamFolder(broker, streamName);
  const indexFiles = readdirSync(folder).filter((name) => name.endsWith('.index'));
  let removed = 0;
  for (const name of indexFiles.sort().reverse()) {
    const indexFile = join(folder, name);
    const segmentFile = indexFile.replace(/index$/, 'segment');
    const [index, segment] = [readFileSync(indexFile), readFileSync(segmentFile)];
    const entries = Math.floor((index.length - FILE_HEADER_BYTES) / INDEX_ENTRY.bytes);
    for (let entry = entries - 1; entry >= 0; entry--) {
      const at = FILE_HEADER_BYTES + entry * INDEX_ENTRY.bytes;
      const position = index.readUInt32BE(at + INDEX_ENTRY.positionAt);
      // A kill can leave an entry whose chunk was never written.
      if (position + CHUNK_HEADER.bytes > segment.length) continue;
      removed += segment.readUInt32BE(position + CHUNK_HEADER.recordCountAt);
      if (removed < records) continue;
      truncateSync(indexFile, at);
      truncateSync(segmentFile, position);
      return { records: removed, nextOffset: Number(index.readBigUInt64BE(at + INDEX_ENTRY.firstOffsetAt)) };
    }
    rmSync(indexFile);
    rmSync(segmentFile);
  }
  throw new Error(`${streamName} had only ${removed} records on ${broker.name}, not ${records}`);
}

export interface SmallDisk {
  path: string;
  /** Takes all the space that is left. A file can still grow to the end of its last 4 KiB page. */
  fill(): void;
  /** Gives that space back. */
  free(): void;
  /** Unmounts it. That also happens when this process ends in any way. */
  remove(): Promise<void>;
}

/** Mounts a file system of its own in memory. That takes root, or sudo without a password. */
export function smallDisk(bytes = 32 * 2 ** 20): SmallDisk {
  const path = tempDir();
  const filler = join(path, 'filler');
  const asRoot = process.getuid?.() === 0 ? [] : ['sudo', '-n'];
  const mount = [requireProgram(PROGRAMS.mount), '-t', 'tmpfs', '-o', `size=${bytes}`, 'tmpfs', path];
  const { status, stderr } = spawnSync('env', [...asRoot, ...mount], { encoding: 'utf8' });
  if (status !== 0) throw new Error(`Could not mount a small disk, which takes root or sudo: ${stderr}`);

  const unmount = [...asRoot, 'umount', '--lazy', path];
  const unmounter = startUntilClosed('sh', ['-c', 'read -r _; exec "$@"', 'sh', ...unmount]);
  const unmounted = once(unmounter, 'exit');

  return {
    path,
    fill() {
      try {
        appendFileSync(filler, Buffer.alloc(bytes + 1));
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ENOSPC') throw error;
      }
    },
    free: () => rmSync(filler, { force: true }),
    async remove() {
      unmounter.ref();
      unmounter.stdin!.end();
      await unmounted;
    },
  };
}
