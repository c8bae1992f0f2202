import { spawn } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

let root: string | undefined;

function createRoot(): string {
  const path = mkdtempSync(join(tmpdir(), 'roomcast-'));
  // Exit handlers don't run in a killed process, but its pipes always close. The pause lets services die first.
  const sweeper = spawn('sh', ['-c', 'read -r _; sleep 1; rm -rf "$1"', 'sh', path], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  sweeper.unref();
  (sweeper.stdin as Socket).unref();
  return path;
}

/** A new empty folder, removed when this process ends in any way. */
export function tempDir(): string {
  root ??= createRoot();
  return mkdtempSync(join(root, 'dir-'));
}
