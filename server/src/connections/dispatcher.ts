import type { ParsedRoom } from '@roomcast/shared';
import type { Audience } from '../feed.ts';
import { countTrigger } from '../routing/recent-triggers.ts';
import type { IndexedRoom } from '../routing/room-index.ts';
import type { Trigger } from '../routing/trigger.ts';
import type { Command } from '../triggers/command.ts';
import { FanOut } from './delivery/fan-out.ts';
import { Publish } from './delivery/publish.ts';
import type { Hub } from './hub.ts';
import { recheck } from './recheck.ts';
import type { Subscription } from './subscriptions.ts';

/** Applies what the log says to this node's connections. */
export class Dispatcher implements Audience {
  readonly #fanOut = new FanOut();

  constructor(private readonly hub: Hub) {}

  get isBehind(): boolean {
    return this.hub.flusher.behind > 0;
  }

  deliver(trigger: Trigger): number {
    const publish = new Publish(trigger, this.hub.timeline);
    const now = Date.now();
    let reached = 0;
    this.hub.rooms.match(
      trigger.rooms,
      trigger.wildcards,
      (room: IndexedRoom<Subscription>, sent: ParsedRoom) => {
        // The room's own string is the same object for every trigger, which makes later comparisons free.
        const key = sent.key === room.key ? room.key : sent.key;
        countTrigger(room, now);
        reached += room.subscriptions.size;
        this.#fanOut.add(room, key, publish);
      },
    );
    return reached;
  }

  settle(): void {
    this.#fanOut.settle();
  }

  obey({ command, userId }: Command): void {
    this.hub.admission.outdate(userId);
    for (const connection of this.hub.connections.ofUser(userId)) {
      if (command === 'disconnect') connection.close('disconnected');
      else void recheck(connection, 'revocation');
    }
  }

  /** Commands may be among the lost records, so everyone is checked again too. */
  loseHistory(): void {
    this.hub.admission.outdate();
    for (const connection of this.hub.connections.all()) {
      for (const subscription of connection.subscriptions.all()) connection.end(subscription, 'history-lost');
      connection.resumedFrom = -1;
      if (connection.isOpen) void recheck(connection, 'revocation');
    }
  }

  /** A client that came with a position beyond the end has seen records that the log lost, as in a power cut. */
  noteEnd(offset: number, at: number): void {
    for (const connection of this.hub.connections.all()) {
      if (connection.resumedFrom < offset || connection.resumedAt > at) continue;
      connection.resumedFrom = -1;
      for (const subscription of connection.subscriptions.all()) {
        if (subscription.after >= offset) connection.end(subscription, 'history-lost');
      }
    }
  }

  resume(): void {
    for (const connection of this.hub.connections.all()) if (!connection.recheck) connection.inbox.resume();
  }

  flush(): void {
    this.hub.flusher.flush();
  }
}
