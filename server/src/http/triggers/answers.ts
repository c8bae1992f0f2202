// The one file that reaches into Node's ServerResponse. http-triggers.test.ts fails if a version of Node breaks it.
import type { ServerResponse } from 'node:http';
import { WebSocketOnlyMessage } from '../upgrade-offers.ts';

/** Node spells the head into `_header`, and sends what stands there. */
type Response = ServerResponse & { _header?: unknown };

/** Whether nothing about its connection or its limits shows in the head. Another program's server may add anything. */
function hasUsualHead(response: ServerResponse): boolean {
  const { req: request, shouldKeepAlive } = response;
  const isKeptAlive = shouldKeepAlive && request.httpVersionMinor === 1;
  return isKeptAlive && request instanceof WebSocketOnlyMessage && response.getHeaderNames().length === 0;
}

/**
 * Sends answers that differ only in their JSON. Checking and spelling the same headers for each takes Node a tenth of
 * a request's time, so the head that it made last is used again while its length and date are right.
 */
export class JsonAnswers {
  #last: { readonly head: string; readonly length: number; readonly second: number } | undefined;

  constructor(
    private readonly status: number,
    /** Names and values in turn. */
    private readonly headers: readonly string[],
  ) {}

  send(response: Response, json: string): void {
    const length = Buffer.byteLength(json);
    const second = Math.floor(Date.now() / 1000);
    const last = this.#last;
    // A head goes out as Latin-1, so only ASCII may go along with it.
    const isUsual = length === json.length && hasUsualHead(response);
    if (isUsual && last?.length === length && last.second === second) {
      response.statusCode = this.status;
      response._header = last.head + json;
      return void response.end();
    }
    const { _header: head }: Response = response.writeHead(this.status, [
      ...this.headers,
      'Content-Length',
      `${length}`,
    ]);
    // A copy in one piece, where Node's is a tree of many.
    if (isUsual && typeof head === 'string') this.#last = { head: structuredClone(head), length, second };
    response.end(json);
  }
}
