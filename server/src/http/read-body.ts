import type { IncomingMessage } from 'node:http';
import { HttpError } from './errors.ts';

/** The bytes of a request, whatever its content type. Past the limit it resolves at once, to more than the limit. */
export function readBody(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const finish = (): void => resolve(Buffer.concat(chunks.splice(0)));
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
