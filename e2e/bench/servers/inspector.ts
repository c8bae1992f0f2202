// Node's inspector collects garbage and takes profiles from outside, so the servers run unchanged.
import { once } from 'node:events';
import { WebSocket } from 'ws';

/** An inspector that is not asked anything costs the server no time. */
export const INSPECT_FLAG = '--inspect=127.0.0.1:0';

export type ProfileKind = 'cpu' | 'heap';

export interface Inspector {
  /** Collects all garbage and returns the bytes still in use, on the JavaScript heap and in buffers outside it. */
  collectGarbage(): Promise<number>;
  /** Returns a function that ends the profile and gives it in the format that Chrome's DevTools open. */
  startProfile(kind: ProfileKind): Promise<() => Promise<unknown>>;
  close(): void;
}

interface Reply {
  id?: number;
  result: Record<string, unknown>;
  error?: { message: string };
}

const PROFILERS = {
  cpu: { start: 'Profiler.start', stop: 'Profiler.stop' },
  heap: { start: 'HeapProfiler.startSampling', stop: 'HeapProfiler.stopSampling' },
};

/** `output` is what the process has printed, which names the inspector's address. */
export async function attachInspector(output: string): Promise<Inspector> {
  const url = /ws:\/\/127\.0\.0\.1:\d+\/[\w-]+/.exec(output)?.[0];
  if (!url) throw new Error(`The server named no inspector in:\n${output}`);
  const socket = new WebSocket(url);
  await once(socket, 'open');
  let lastId = 0;

  async function call(method: string, params?: object): Promise<Reply['result']> {
    const id = ++lastId;
    socket.send(JSON.stringify({ id, method, params }));
    for (;;) {
      const [message] = await once(socket, 'message', { signal: AbortSignal.timeout(60_000) });
      const reply = JSON.parse(String(message)) as Reply;
      if (reply.error) throw new Error(`${method}: ${reply.error.message}`);
      if (reply.id === id) return reply.result;
    }
  }

  return {
    async collectGarbage() {
      await call('HeapProfiler.collectGarbage');
      const expression = 'process.memoryUsage().heapUsed + process.memoryUsage().external';
      return ((await call('Runtime.evaluate', { expression })).result as { value: number }).value;
    },
    async startProfile(kind) {
      await call('Profiler.enable');
      await call(PROFILERS[kind].start);
      return async () => (await call(PROFILERS[kind].stop)).profile;
    },
    close: () => socket.terminate(),
  };
}
