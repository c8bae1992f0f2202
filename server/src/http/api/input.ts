import type { IncomingMessage } from 'node:http';
import type { z } from 'zod';
import { InvalidFieldError } from '../../platform/errors.ts';
import { HttpError } from '../errors.ts';

/** The bytes of a request, whatever its content type. Past the limit it resolves at once, to more than the limit. */
export function readBody(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const finish = (): void => resolve(chunks.length === 1 ? chunks.pop()! : Buffer.concat(chunks.splice(0)));
    request.on('data', (chunk: Buffer) => {
      // The rest is read and dropped, so that the sender gets to see the answer.
      if (size > maxBytes) return;
      chunks.push(chunk);
      size += chunk.length;
      if (size > maxBytes) finish();
    });
    request.on('end', finish);
    request.on('error', () =>
      reject(new HttpError(400, 'bad-request', 'the request ended before its body did')),
    );
  });
}

/** Throws a 400 that names the first field at fault. `part` stands in for it when the whole is wrong. */
export function validate<Output>(schema: z.ZodType<Output>, value: unknown, part: string): Output {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  const issue = result.error.issues[0] as z.core.$ZodIssue;
  if (issue.code === 'unrecognized_keys') {
    throw new InvalidFieldError(
      [...issue.path, issue.keys[0]].join('.'),
      'is not known here; see /api/v1/openapi.json',
    );
  }
  const field = issue.path.join('.') || part;
  if (issue.code === 'invalid_type' && issue.input === undefined)
    throw new InvalidFieldError(field, 'is missing');
  throw new InvalidFieldError(
    field,
    /^must /.test(issue.message) ? issue.message : `is wrong: ${issue.message}`,
  );
}
