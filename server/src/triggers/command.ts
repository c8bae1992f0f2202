import { InvalidTriggerError, parseExact, type ExactJson, type TriggerMembers } from '@roomcast/shared';
import type { LogEntry } from '../log/log.ts';
import { asUserId } from '../upstream/user-id.ts';

/** Acts on every connection of a user, at its place among the triggers. */
export interface Command {
  readonly command: 'refresh' | 'disconnect';
  readonly userId: string;
}

export function commandEntry({ command, userId }: Command): LogEntry {
  return { body: Buffer.from(JSON.stringify({ command, user_id: userId })), wildcards: 'literal' };
}

/** A body with rooms is a trigger, whatever other keys it has. */
export function isCommand(members: TriggerMembers): boolean {
  return members.has('command') && !members.has('rooms');
}

export function parseCommand(text: string, maxJsonDepth: number): Command {
  const { command, user_id } = parseExact(text, maxJsonDepth) as Record<string, ExactJson>;
  const userId = asUserId(user_id);
  if (command !== 'refresh' && command !== 'disconnect') {
    throw new InvalidTriggerError(
      'invalid-trigger',
      '"command" must be "refresh" or "disconnect"',
      'command',
    );
  }
  if (userId === undefined) {
    throw new InvalidTriggerError('invalid-trigger', '"user_id" must be a string or a number', 'user_id');
  }
  return { command, userId };
}
