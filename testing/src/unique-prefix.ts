import { randomBytes } from 'node:crypto';

/** A prefix of broker and Redis names that keeps tests on a shared service apart. */
export function uniquePrefix(): string {
  return `test-${randomBytes(6).toString('hex')}`;
}
