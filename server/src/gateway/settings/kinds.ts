// The kinds of value that a setting can have. Each takes the text of a variable or flag, or a typed option.
import { readFileSync } from 'node:fs';
import { TIME_UNITS } from '@roomcast/shared';
import { z } from 'zod';

export const MIN_SECRET_LENGTH = 16;
const BYTE_UNITS: Record<string, number> = {
  '': 1,
  b: 1,
  kb: 1e3,
  mb: 1e6,
  gb: 1e9,
  kib: 2 ** 10,
  mib: 2 ** 20,
  gib: 2 ** 30,
};

/** Builds a kind from a function that throws an Error whose message completes "ROOMCAST_X …". */
export function kind<Input, Output>(read: (value: Input) => Output): z.ZodType<Output, Input> {
  return z.custom<Input>().transform((value, context) => {
    try {
      if (value === undefined) throw new Error('is required');
      return read(value);
    } catch (error) {
      context.addIssue({ code: 'custom', message: (error as Error).message });
      return z.NEVER;
    }
  });
}

function readText(value: unknown): string {
  if (typeof value !== 'string') throw new Error('must be text');
  return value;
}

function readAmount(value: number | string, units: Record<string, number>): number {
  if (typeof value === 'number') return value;
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*([a-z]*)$/.exec(String(value).toLowerCase()) ?? [];
  return value === '0' ? 0 : Math.round(Number(amount) * (units[unit] ?? NaN));
}

export function readList(value: string | readonly string[]): string[] {
  const items: readonly unknown[] = Array.isArray(value) ? value : readText(value).split(',');
  return items.map((item) => readText(item).trim()).filter((item) => item !== '');
}

export function readSecret(value: string): string {
  if (readText(value).length >= MIN_SECRET_LENGTH) return value;
  throw new Error(
    `must be at least ${MIN_SECRET_LENGTH} characters long; make one with: openssl rand -hex 24`,
  );
}

export const text = kind<string, string>(readText);
export const list = kind(readList);
export const secret = kind(readSecret);

export function matching(pattern: RegExp, expected: string): z.ZodType<string, string> {
  return kind((value: string) => {
    if (pattern.test(readText(value))) return value;
    throw new Error(`must be ${expected}`);
  });
}

export function oneOf<const Choice extends string>(...choices: Choice[]): z.ZodType<Choice, Choice> {
  return kind((value: Choice) => {
    if (choices.includes(value)) return value;
    throw new Error(`must be one of: ${choices.join(', ')}`);
  });
}

export function integer(min: number, max = Infinity): z.ZodType<number, number | string> {
  return kind((value: number | string) => {
    const number = /^\d+$/.test(String(value)) ? Number(value) : NaN;
    if (number >= min && number <= max) return number;
    throw new Error(
      `must be a whole number ${max === Infinity ? `of at least ${min}` : `from ${min} to ${max}`}`,
    );
  });
}

/** Gives milliseconds. The default `max` is the longest that a timer can wait. */
export function duration(min = '0', max = '24d'): z.ZodType<number, number | string> {
  return kind((value: number | string) => {
    const ms = readAmount(value, TIME_UNITS);
    if (ms >= readAmount(min, TIME_UNITS) && ms <= readAmount(max, TIME_UNITS)) return ms;
    throw new Error(`must be a time from ${min} to ${max} with a unit (ms, s, m, h or d), such as 30s`);
  });
}

export function bytes(min: string): z.ZodType<number, number | string> {
  return kind((value: number | string) => {
    const size = readAmount(value, BYTE_UNITS);
    if (Number.isSafeInteger(size) && size >= readAmount(min, BYTE_UNITS)) return size;
    throw new Error(`must be a size of at least ${min}, in bytes or with a unit such as KiB or MiB`);
  });
}

export const toggle = kind((value: boolean | string) => {
  if (/^(on|true|yes|1)$/i.test(String(value))) return true;
  if (/^(off|false|no|0)$/i.test(String(value))) return false;
  throw new Error('must be on or off');
});

export const httpUrl = kind((value: string) => {
  if (/^https?:\/\//i.test(readText(value)) && URL.canParse(value)) return value;
  throw new Error('must be a URL that starts with http:// or https://');
});

/** Takes a path and gives the certificates in that file. */
export const certificateFile = kind((path: string) => {
  let pem: string;
  try {
    pem = readFileSync(readText(path), 'utf8');
  } catch (error) {
    throw new Error(`names a file that can't be read (${(error as NodeJS.ErrnoException).code})`, {
      cause: error,
    });
  }
  if (pem.includes('-----BEGIN CERTIFICATE-----')) return pem;
  throw new Error('must name a PEM file with at least one certificate');
});
