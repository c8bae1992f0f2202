import { once } from 'node:events';
import { get, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';

/** The fields up to an empty line. A comment has the name "". */
export type SseEvent = Partial<Record<'' | 'id' | 'event' | 'data' | 'retry', string>>;

interface SseOptions {
  query?: Record<string, string>;
  headers?: OutgoingHttpHeaders;
  signal?: AbortSignal;
  /** Gets each event in place of the lists. */
  onEvent?: (event: SseEvent) => void;
}

export interface SseClient {
  response: IncomingMessage;
  /** Also those that a browser does not dispatch, because they have no data. */
  events: SseEvent[];
  publishes: { room: Record<string, unknown>; data: unknown; position: string | undefined }[];
  /** Resolves at the response's end, to what followed its last event: for an error, the body. */
  ended: Promise<string>;
  close(): void;
}

/** Makes one request to `/sse`, and resolves once it has any status. A room that is a string is sent as it is. */
export async function openSse(
  url: string,
  rooms: readonly unknown[],
  options: SseOptions = {},
): Promise<SseClient> {
  const { headers, signal, onEvent } = options;
  const query = new URLSearchParams(options.query);
  for (const room of rooms) query.append('room', typeof room === 'string' ? room : JSON.stringify(room));
  const request = get(`${url}/sse?${query}`, { headers, signal, agent: false });
  const [response] = (await once(request, 'response')) as [IncomingMessage];
  request.on('error', () => {});
  let rest = '';
  const ended = new Promise<string>((resolve) =>
    response.on('error', () => {}).on('close', () => resolve(rest)),
  );
  const client: SseClient = {
    response,
    events: [],
    publishes: [],
    ended,
    close: () => void request.destroy(),
  };

  response.setEncoding('utf8').on('data', (text: string) => {
    const blocks = (rest + text).split('\n\n');
    rest = blocks.pop()!;
    for (const block of blocks) {
      const fields = block.split('\n').map((line) => /^([^:]*):? ?(.*)$/s.exec(line)!.slice(1));
      const event = Object.fromEntries(fields) as SseEvent;
      if (onEvent) {
        onEvent(event);
        continue;
      }
      client.events.push(event);
      if (event.data !== undefined && event.event === undefined)
        client.publishes.push({
          ...(JSON.parse(event.data) as SseClient['publishes'][0]),
          position: event.id,
        });
    }
  });
  return client;
}
