import { WebSocket } from 'ws';
import { RETRY_MS, type StartClient } from './listener.ts';

interface Frame {
  type?: string;
  code?: string;
  requestId: number;
  data: unknown;
}

/** A `/ws/` client: it subscribes without waiting for the greeting, and refetches after every reconnect. */
export const startPlainClient: StartClient = ({ url, token, clientId, listeners }) => {
  const wasLive = new Set<number>();
  let current: WebSocket;
  let isStopped = false;

  function connect(): void {
    if (isStopped) return;
    const ws = (current = new WebSocket(
      `${url.replace(/^http/, 'ws')}/ws/?token=${token}&client_id=${clientId}`,
    ));
    // Answers name no request, and come in the order of the requests.
    const unanswered: number[] = [];

    function subscribe(requestId: number): void {
      if (ws.readyState !== ws.OPEN) return;
      unanswered.push(requestId);
      ws.send(JSON.stringify({ type: 'subscribe', room: listeners[requestId]!.room, requestId }));
    }

    function onAnswer(requestId: number, code: string): void {
      const listener = listeners[requestId]!;
      if (code === 'success') {
        if (wasLive.has(requestId)) listener.onRefetch();
        else listener.onLive();
        wasLive.add(requestId);
      } else {
        listener.onRefused();
        // This protocol does not announce a new grant.
        setTimeout(subscribe, RETRY_MS.max, requestId).unref();
      }
    }

    ws.on('open', () => listeners.forEach((_, requestId) => subscribe(requestId)));
    ws.on('message', (text: Buffer) => {
      const { type, code, requestId, data } = JSON.parse(text.toString()) as Frame;
      if (type === 'publish') listeners[requestId]!.onPublish(data);
      else if (code) onAnswer(unanswered.shift()!, code);
    });
    ws.on('error', () => {});
    ws.on('close', () => setTimeout(connect, RETRY_MS.min));
  }

  connect();
  return () => {
    isStopped = true;
    current.terminate();
  };
};
