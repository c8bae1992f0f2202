import { once } from 'node:events';
import { lstatSync, mkdirSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { dirname, resolve } from 'node:path';
import { SettingsError } from '../platform/errors.ts';

/** The least that the systems allow. Node cuts a longer path short without a word. */
export const MAX_SOCKET_PATH_BYTES = 103;

/** What Windows has in place of a unix socket. It is no file, and goes with its process. */
export function isNamedPipe(path: string): boolean {
  return /^\\\\[.?]\\pipe\\/i.test(path);
}

/** Gives the absolute path. */
export function readSocketPath(path: string): string {
  if (typeof path !== 'string' || path === '') throw new Error('must be a path');
  if (isNamedPipe(path)) return path;
  if (process.platform === 'win32')
    throw new Error('must name a pipe on Windows, such as \\\\.\\pipe\\roomcast');
  const absolute = resolve(path);
  // A colon ends the socket's part of a URL.
  if (Buffer.byteLength(absolute) <= MAX_SOCKET_PATH_BYTES && !absolute.includes(':')) return absolute;
  throw new Error(`must have no colon and at most ${MAX_SOCKET_PATH_BYTES} bytes, as an absolute path`);
}

async function isAbandoned(path: string): Promise<boolean> {
  const probe = connect(path);
  try {
    await once(probe, 'connect');
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ECONNREFUSED';
  } finally {
    probe.destroy();
  }
}

/** Makes the folder, and removes a socket that a killed process has left. Never one in use, nor any other file. */
export async function prepareSocketPath(path: string): Promise<void> {
  if (isNamedPipe(path)) return;
  try {
    mkdirSync(dirname(path), { recursive: true });
    const found = lstatSync(path, { throwIfNoEntry: false });
    if (found && !found.isSocket()) throw new Error('something other than a socket is there');
    if (found && (await isAbandoned(path))) rmSync(path, { force: true });
  } catch (error) {
    throw new SettingsError([`can't listen on ${path}: ${(error as Error).message}; change ROOMCAST_SOCKET`]);
  }
}
