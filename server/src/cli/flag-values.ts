import { InvalidArgumentError } from 'commander';
import type { ZodType } from 'zod';

/** Reads a flag's value as a setting of that kind is read. */
export function valueOf<Value>(kind: ZodType<Value>): (text: string) => Value {
  return (text) => {
    const { success, data, error } = kind.safeParse(text);
    if (success) return data;
    throw new InvalidArgumentError(`It ${error.issues[0]?.message}.`);
  };
}
