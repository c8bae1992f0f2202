import { once } from 'node:events';
import { WebSocket, type ClientOptions } from 'ws';
import { waitFor } from './wait-for.ts';

export interface PlainOptions extends ClientOptions {
  token?: string;
  query?: Record<string, string>;
}

interface PlainPublish {
  type: 'publish';
  requestId: string | number;
  data: unknown;
}

export interface PlainClient {
  ws: WebSocket;
  /** Every frame, as it came. */
  frames: string[];
  publishes: PlainPublish[];
  /** The next unread frame that is not a publish, parsed if it is JSON. The first is the greeting. */
  next(): Promise<unknown>;
  /** Sends a frame and resolves to its reply, passing over the greeting if that is still unread. */
  request(message: unknown): Promise<unknown>;
  /** Resolves to the close code. */
  closed: Promise<number>;
  close(): Promise<number>;
}

function parseIfJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function isPublish(frame: unknown): frame is PlainPublish {
  return (frame as Partial<PlainPublish> | null)?.type === 'publish';
}

/** Connects a stock WebSocket client to a gateway's `/ws/`. A refused upgrade rejects, naming its status. */
export async function connectPlain(
  url: string,
  { token, query, ...options }: PlainOptions = {},
): Promise<PlainClient> {
  const address = new URL('ws/', url.replace(/^http/, 'ws').replace(/\/?$/, '/'));
  address.search = String(new URLSearchParams(query));
  if (token !== undefined) address.searchParams.set('token', token);
  const ws = new WebSocket(address, options);
  const frames: string[] = [];
  const publishes: PlainPublish[] = [];
  const replies: unknown[] = [];
  let unread = 0;

  ws.on('message', (data: Buffer) => {
    const text = data.toString();
    const frame = parseIfJson(text);
    frames.push(text);
    if (isPublish(frame)) publishes.push(frame);
    else replies.push(frame);
  });
  // An error on an open connection shows as its close code.
  ws.on('error', () => {});
  const closed = new Promise<number>((resolve) => ws.once('close', resolve));

  async function next(): Promise<unknown> {
    const index = unread++;
    await waitFor(() => index < replies.length || ws.readyState === ws.CLOSED, 'a frame on /ws/');
    if (index < replies.length) return replies[index];
    throw new Error(`/ws/ closed with ${await closed} before the next frame`);
  }

  await once(ws, 'open');
  return {
    ws,
    frames,
    publishes,
    closed,
    next,
    request(message) {
      unread ||= 1;
      ws.send(typeof message === 'string' || Buffer.isBuffer(message) ? message : JSON.stringify(message));
      return next();
    },
    close() {
      ws.close();
      return closed;
    },
  };
}
