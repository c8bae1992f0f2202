import type { Hooks } from '../hooks/types.ts';
import { duration, integer, kind } from './kinds.ts';

export const HOOK_NAMES = ['authenticate', 'onConnect', 'onPing', 'onDisconnect'];

/** Code, so it has neither a variable nor a flag. */
export const hooksOption = kind((hooks: Hooks): Hooks => {
  const known = HOOK_NAMES.join(', ');
  if (typeof hooks !== 'object' || hooks === null) throw new Error(`must be an object with any of ${known}`);
  for (const [name, hook] of Object.entries(hooks)) {
    if (!HOOK_NAMES.includes(name)) throw new Error(`has ${name}, which is none of ${known}`);
    if (hook !== undefined && typeof hook !== 'function')
      throw new Error(`has ${name}, but not as a function`);
  }
  return hooks;
}).prefault({});

export const hookSettings = {
  hookTimeout: duration('1ms').prefault('10s').describe('How long a hook is waited for'),
  maxHookCalls: integer(1)
    .prefault(64)
    .describe('onConnect and onDisconnect hooks that a node runs at once; onPing has as many again'),
};
