// The ways in which triggers reach a server.
import { RawHttp } from './raw-http.ts';

export interface Trigger {
  roomNumber: number;
  room: object;
  /** JSON. */
  data: string;
  id?: string;
}

export interface Sender {
  publish(trigger: Trigger): void;
  /** Only where senders wait for answers. Resolves once all were taken, and rejects if one was not. */
  answered?(): Promise<unknown>;
  close(): Promise<unknown>;
}

/**
 * - `amqp`: one channel that waits for nothing. Nchan's nearest is one pipelined HTTP connection.
 * - `http`: one trigger in each request.
 * - `lists`: lists of triggers in each request.
 * - `publisher`: a call of `roomcast/publisher` for each trigger.
 * - `outbox`: transactions that each insert as many rows into PostgreSQL as a list has triggers.
 */
export type Entrance = 'amqp' | 'http' | 'lists' | 'publisher' | 'outbox';

/** With 2,000 rooms, no list names a room twice and no subscriber has two triggers on their way to share a write. */
export const SHAPES = {
  http: { lanes: 64, listLength: 1 },
  lists: { lanes: 20, listLength: 100 },
  publisher: { lanes: 2000, listLength: 1 },
};

type Shape = (typeof SHAPES)['http'];

export const triggerJson = ({ room, data, id }: Trigger): string =>
  `{"rooms":[${JSON.stringify(room)}],"data":${data}${id ? `,"id":"${id}"` : ''}}`;

/** Each lane waits for its answer before it sends again. A room keeps to one lane, and so keeps its order. */
export function inLanes(
  { lanes, listLength }: Shape,
  send: (triggers: Trigger[], lane: number) => Promise<unknown>,
): Omit<Sender, 'close'> {
  const queues = Array.from({ length: lanes }, (): Trigger[] => []);
  const runs = new Map<number, Promise<void>>();

  async function run(lane: number, queue: Trigger[]): Promise<void> {
    // What is published in this turn fills the first list too.
    await Promise.resolve();
    for (let at = 0; at < queue.length;) {
      const triggers = queue.slice(at, at + listLength);
      at += triggers.length;
      await send(triggers, lane);
    }
    queue.length = 0;
    runs.delete(lane);
  }

  return {
    publish(trigger) {
      const lane = trigger.roomNumber % lanes;
      if (queues[lane]!.push(trigger) > 1) return;
      const running = run(lane, queues[lane]!);
      // A lane that failed stays in the map, for `answered` to report.
      running.catch(() => {});
      runs.set(lane, running);
    },
    answered: () => Promise.all(runs.values()),
  };
}

/** Gives each lane a kept-alive connection. */
export function overHttp(
  shape: Shape,
  port: number,
  headers: string,
  requestFor: (triggers: Trigger[]) => [path: string, body: string],
): Sender {
  const connections = Array.from(
    { length: shape.lanes },
    () => new RawHttp({ port }, `${headers}Content-Type: application/json\r\n`),
  );
  return {
    ...inLanes(shape, async (triggers, lane) => {
      const { status, body } = await connections[lane]!.request('POST', ...requestFor(triggers));
      if (status >= 300) throw new Error(`a trigger was answered with ${status}: ${body}`);
    }),
    close: () => Promise.resolve(connections.forEach((connection) => connection.close())),
  };
}
