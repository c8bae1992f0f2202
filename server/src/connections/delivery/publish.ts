import type { Timeline } from '../../routing/timeline.ts';
import type { Trigger } from '../../routing/trigger.ts';
import type { Dialect, Protocol } from '../wire.ts';

/** A trigger on its way out. It is encoded once for each protocol, however many subscriptions get it. */
export class Publish {
  #socketIoBody: Buffer | undefined;
  #plainBody: Buffer | undefined;

  constructor(
    readonly trigger: Trigger,
    private readonly timeline: Timeline,
  ) {}

  body(dialect: Dialect): Buffer {
    return dialect.protocol === 'ws'
      ? (this.#plainBody ??= this.#encode(dialect))
      : (this.#socketIoBody ??= this.#encode(dialect));
  }

  #encode(dialect: Dialect): Buffer {
    return Buffer.from(dialect.publishBody(this.trigger.data, this.timeline.position(this.trigger.offset)));
  }
}

export interface Bodies {
  readonly each: readonly Buffer[];
  readonly bytes: number;
}

/** Publishes to one room that follow each other in the log. */
export class Run {
  readonly #bodies: Partial<Record<Protocol, Bodies>> = {};

  constructor(readonly publishes: readonly Publish[]) {}

  bodies(dialect: Dialect): Bodies {
    return (this.#bodies[dialect.protocol] ??= this.#encode(dialect));
  }

  #encode(dialect: Dialect): Bodies {
    const each = this.publishes.map((publish) => publish.body(dialect));
    return { each, bytes: each.reduce((sum, body) => sum + body.length, 0) };
  }
}
