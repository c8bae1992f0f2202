// Short-lived clients that ask for the latest triggers, one after the other, all through a run.
import { setTimeout as sleep } from 'node:timers/promises';
import { startLibraryClient } from './clients/library.ts';
import { startSseClient } from './clients/sse.ts';
import { type LatecomerRecord, now, type RunRecord } from './record.ts';
import type { Defer, System } from './system.ts';
import { numberIn } from './workload.ts';

const TOKEN = 'latecomer';
const PAUSE_MS = 250;
const COUNTS = [1, 5, 100];

export function startLatecomers({ api, balancer }: System, record: RunRecord, defer: Defer): void {
  api.users.set(TOKEN, { allowed_rooms: [{ customer: '*' }] });
  let stop = (): void => {};
  let isStopped = false;

  /** Resolves once it has had a live trigger, or has been told to refetch. */
  function visit(index: number): Promise<LatecomerRecord> {
    const isSse = index % 2 === 1;
    const [room, ...moreRooms] = isSse ? [{ customer: 1 }, { customer: 2 }] : [{ customer: 1 }];
    const latecomer: LatecomerRecord = {
      name: `latecomer ${index} (${isSse ? 'SSE' : 'library'})`,
      rooms: [room, ...moreRooms],
      last: COUNTS[index % COUNTS.length]!,
      from: now(record),
      until: Infinity,
      triggers: [],
    };
    return new Promise((resolve) => {
      let liveAt = Infinity;
      function end(): void {
        latecomer.until = Math.min(latecomer.until, now(record));
        resolve(latecomer);
      }
      function onPublish(data: unknown): void {
        if (latecomer.until !== Infinity) return;
        latecomer.triggers.push(numberIn(data));
        if (numberIn(data) < liveAt) return;
        latecomer.liveAt = liveAt;
        end();
      }
      const onLive = (): void => void (liveAt = Math.min(liveAt, now(record)));
      // The library also calls it when its first attempt had failed.
      const onRefetch = (): unknown => latecomer.triggers.length > 0 && end();
      stop = (isSse ? startSseClient : startLibraryClient)({
        url: `http://127.0.0.1:${balancer.port}`,
        token: TOKEN,
        clientId: latecomer.name,
        transport: 'websocket',
        last: latecomer.last,
        listeners: [{ room, moreRooms, onPublish, onLive, onRefetch, onRefused: end, onRecovered() {} }],
      });
    });
  }

  async function keepVisiting(): Promise<void> {
    for (let index = 0; !isStopped; index++) {
      record.latecomers.push(await visit(index));
      stop();
      await sleep(PAUSE_MS, undefined, { ref: false });
    }
  }
  void keepVisiting();
  defer(() => {
    isStopped = true;
    stop();
  });
}
