const MAX_CLIENT_ID_LENGTH = 64;

/** Follows the name of the field in an error. */
export const CLIENT_ID_RULE = `must be a string of at most ${MAX_CLIENT_ID_LENGTH} characters`;

/** Whether a client may name itself so. The empty string names nobody. */
export function isClientId(value: unknown): value is string {
  return typeof value === 'string' && value.length <= MAX_CLIENT_ID_LENGTH;
}
