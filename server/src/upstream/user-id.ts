import { ExactNumber, isObject, type ExactJson, type ExactObject } from '@roomcast/shared';

const DEFAULT_PATHS = ['user.id', 'user.data.id', 'user_id'];

/** Users are named by text, so that 7 in a bootstrap reply is the "7" in a URL. */
export function asUserId(value: ExactJson | undefined): string | undefined {
  if (value instanceof ExactNumber) return value.text;
  return typeof value === 'number' || (typeof value === 'string' && value !== '') ? String(value) : undefined;
}

export function findUserId(reply: ExactObject, userIdPath: string | undefined): string | undefined {
  for (const path of userIdPath === undefined ? DEFAULT_PATHS : [userIdPath]) {
    let value: ExactJson | undefined = reply;
    for (const key of path.split('.')) value = isObject(value) ? value[key] : undefined;
    const id = asUserId(value);
    if (id !== undefined) return id;
  }
  return undefined;
}
