import { parseRoom, isObject, parseExact, describeType, type ParsedRoom } from '@roomcast/shared';
import type { z } from 'zod';
import { HttpError } from '../../http/errors.ts';

const MOST_FIELD_TEXT = 100;

export function invalidField(field: string, problem: string): HttpError {
  const shown = field.slice(0, MOST_FIELD_TEXT);
  return new HttpError(400, 'invalid-request', `"${shown}" ${problem}`, { details: { field: shown } });
}

/** Throws a 400 that names the first field at fault. `part` stands in for it when the whole is wrong. */
export function validate<Output>(schema: z.ZodType<Output>, value: unknown, part: string): Output {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  const issue = result.error.issues[0] as z.core.$ZodIssue;
  if (issue.code === 'unrecognized_keys') {
    throw invalidField(
      [...issue.path, issue.keys[0]].join('.'),
      'is not known here; see /api/v1/openapi.json',
    );
  }
  const field = issue.path.join('.') || part;
  if (issue.code === 'invalid_type' && issue.input === undefined) throw invalidField(field, 'is missing');
  throw invalidField(field, /^must /.test(issue.message) ? issue.message : `is wrong: ${issue.message}`);
}

export function readRoom(text: string, maxJsonDepth: number, field = 'room'): ParsedRoom {
  const expected = 'must be a JSON object such as {"customer":1}';
  let room: unknown;
  try {
    room = parseExact(text, maxJsonDepth);
  } catch (error) {
    throw invalidField(field, `${expected}: ${(error as Error).message}`);
  }
  if (isObject(room)) return parseRoom(room);
  throw invalidField(field, `${expected}, not ${describeType(room)}`);
}
