// What nodes and publishers agree on about the records of the log.

/** The format of a record that holds one trigger or command. */
export const LOG_FORMAT = 1;
export const FORMAT_HEADER = 'x-roomcast-format';
export const WILDCARDS_HEADER = 'x-roomcast-wildcards';

/** Acts on every connection of a user, at its place among the triggers. */
export interface Command {
  readonly command: 'refresh' | 'disconnect';
  readonly userId: string;
}

export function commandJson({ command, userId }: Command): string {
  return JSON.stringify({ command, user_id: userId });
}
