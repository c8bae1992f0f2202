// What the supervisor and its workers tell each other. They are always one version of the program.
import type { Socket } from 'node:net';
import { basename, join } from 'node:path';

/** Which worker a process is. Its replacement gets the same assignment. */
export interface WorkerAssignment {
  /** From 1 to `workers`. */
  readonly slot: number;
  readonly workers: number;
  /** Only this user can enter it. It holds each worker's private socket. */
  readonly folder: string;
}

/** Comes with the client's socket, on its way through the supervisor to the worker in `slot`. */
export interface Handover {
  readonly kind: 'handover';
  readonly slot: number;
  /** What has been read from the socket, as Latin-1. */
  readonly read: string;
}

/** From the supervisor, in place of SIGTERM, which on Windows would end the worker at once. */
export interface StopRequest {
  readonly kind: 'stop';
}

export type WorkerMessage =
  | Handover
  | { readonly kind: 'listening'; readonly url: string }
  | { readonly kind: 'failed'; readonly problem: string; readonly isUsage: boolean };

/** Not ROOMCAST_…, since those are settings. */
export const ASSIGNMENT_VARIABLE = 'WORKER_OF_ROOMCAST';

/** Undefined unless a supervisor started this process. */
export function ownAssignment(): WorkerAssignment | undefined {
  const text = process.env[ASSIGNMENT_VARIABLE];
  return text === undefined || !process.send ? undefined : (JSON.parse(text) as WorkerAssignment);
}

export function socketPath(folder: string, slot: number): string {
  // Windows has named pipes instead, in a namespace of their own.
  if (process.platform === 'win32') return `\\\\.\\pipe\\${basename(folder)}-${slot}`;
  return join(folder, `${slot}.sock`);
}

/**
 * Call it before sending a socket. Node goes on reading one until the receiver has acknowledged it, and drops
 * what it reads: on a busy machine, the client's first frames. `pause()` would not stop that.
 */
export function stopReading(socket: Socket): void {
  (socket as { _handle?: { readStop(): void } | null })._handle?.readStop();
}
