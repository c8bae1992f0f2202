import type { z } from 'zod';
import { NewerFormatError } from './errors.ts';

/** Reads JSON that carries a `version`, and says what is wrong with any that does not fit. */
export function parseVersioned<T>(what: string, text: string, schema: z.ZodType<T>, known: number): T {
  const json = JSON.parse(text) as { version?: unknown } | null;
  if (typeof json?.version === 'number' && json.version > known) {
    throw new NewerFormatError(what, json.version, known);
  }
  const { data, error } = schema.safeParse(json);
  if (!error) return data;
  throw new Error(error.issues.map(({ path, message }) => `"${path.join('.')}": ${message}`)[0]);
}
