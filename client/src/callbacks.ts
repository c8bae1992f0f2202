import { RoomcastError } from './errors.ts';
import type { ClientOptions } from './types.ts';

/** Runs one of the app's callbacks so that its failure can't disturb the client or the other callbacks. */
export type Guard = (callback: () => unknown) => void;

export function createGuard(onError: (error: unknown) => void = console.error): Guard {
  const report = (error: unknown): void => {
    try {
      onError(error);
    } catch (failure) {
      console.error(failure);
    }
  };
  return (callback) => {
    try {
      (callback() as Partial<Promise<unknown>> | undefined)?.then?.(undefined, report);
    } catch (error) {
      report(error);
    }
  };
}

export async function readToken(source: ClientOptions['token']): Promise<string | undefined> {
  try {
    const token: unknown = (typeof source === 'function' ? await source() : source) ?? '';
    if (typeof token !== 'string') throw new TypeError(`expected a string, got ${typeof token}`);
    return token || undefined;
  } catch (cause) {
    throw new RoomcastError('token-failed', `The token callback failed: ${String(cause)}`, { cause });
  }
}
