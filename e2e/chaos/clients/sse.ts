import { setTimeout as sleep } from 'node:timers/promises';
import { openSse, type SseEvent } from '@roomcast/testing';
import { type ClientSpec, type Listener, RETRY_MS, type StartClient } from './listener.ts';

const LONGEST_REFUSED_PAUSE_MS = 4000;

/** Does what an EventSource does. After a 403 it starts afresh, as an app would that hopes for a new grant. */
async function follow(
  { url, token, clientId, last }: ClientSpec,
  listener: Listener,
  signal: AbortSignal,
): Promise<void> {
  const rooms = [listener.room, ...(listener.moreRooms ?? [])];
  const query = { token, client_id: clientId, last: String(last ?? 0) };
  let lastEventId = '';
  let wasLive = false;

  function onEvent({ id, event, data }: SseEvent): void {
    // It was put off before it had a place, so it is not live.
    if (id === 'lost' && lastEventId === '') return;
    if (id !== undefined && lastEventId === '') {
      if (wasLive) listener.onRefetch();
      else listener.onLive();
      wasLive = true;
    }
    lastEventId = id ?? lastEventId;
    if (event === 'refetch') listener.onRefetch();
    else if (data !== undefined) listener.onPublish((JSON.parse(data) as { data: unknown }).data);
  }

  for (let pauseMs = RETRY_MS.min; !signal.aborted; await sleep(pauseMs, undefined, { ref: false })) {
    const headers = { 'last-event-id': lastEventId };
    const client = await openSse(url, rooms, { query, headers, signal, onEvent }).catch(() => undefined);
    await client?.ended;
    const isRefused = client?.response.statusCode === 403;
    pauseMs = isRefused ? Math.min(2 * pauseMs, LONGEST_REFUSED_PAUSE_MS) : RETRY_MS.min;
    if (!isRefused) continue;
    lastEventId = '';
    listener.onRefused();
  }
}

/** A stream for each listener, since one refused room refuses a whole stream. */
export const startSseClient: StartClient = (spec) => {
  const endings = spec.listeners.map((listener) => {
    const ending = new AbortController();
    void follow(spec, listener, ending.signal);
    return ending;
  });
  return () => endings.forEach((ending) => ending.abort());
};
