import type { Position } from '@roomcast/shared';
import type { Timeline } from './timeline.ts';
import type { Payload } from './trigger.ts';

/** How a protocol spells a publish: a head that names the subscription, then a body that all subscribers share. */
export interface PublishFormat {
  /** The request id and the room are given as JSON. */
  publishHead(requestId: string, room: string): string;
  publishBody(data: string, position: Position): string;
  /** Absent if the protocol has no words for presence and signals. Every argument that is text is JSON. */
  readonly peers?: {
    signalHead(requestId: string): string;
    signalBody(userId: string, data: string): string;
    presenceHead(requestId: string): string;
    /** Takes the items of the two lists, without brackets. */
    presenceBody(joined: string, left: string, total: number): string;
    presenceRevoked(requestId: string): string;
  };
}

/** A trigger on its way out. It is encoded once for each protocol, however many subscriptions get it. */
export class Publish {
  /** Set if it reaches one subscription only, so that no body would be shared. */
  isAlone = false;
  /** Most triggers go out in one protocol, and need no map. */
  #format: PublishFormat | undefined;
  #body: Buffer | undefined;
  #otherBodies: Map<PublishFormat, Buffer> | undefined;

  constructor(
    readonly trigger: Payload,
    private readonly timeline: Pick<Timeline, 'position'>,
    /** Set if someone must learn for whom it is queued. */
    readonly isWatched = false,
  ) {}

  body(format: PublishFormat): Buffer {
    if (format === (this.#format ??= format)) return (this.#body ??= this.#encode(format));
    let body = this.#otherBodies?.get(format);
    if (!body) (this.#otherBodies ??= new Map()).set(format, (body = this.#encode(format)));
    return body;
  }

  /** It keeps the trigger's whole record alive. */
  bodyText(format: PublishFormat): string {
    return format.publishBody(this.trigger.data, this.timeline.position(this.trigger.offset));
  }

  #encode(format: PublishFormat): Buffer {
    return Buffer.from(this.bodyText(format));
  }
}

export interface Bodies {
  readonly each: readonly Buffer[];
  readonly bytes: number;
}

/** Publishes to one room that follow each other in the log. */
export class Run {
  readonly firstOffset: number;
  readonly lastOffset: number;
  readonly isWatched: boolean;
  /** The ids of the clients that one of them leaves out, if there are any. */
  readonly excepted: Set<string | undefined> | undefined;
  readonly #bodies = new Map<PublishFormat, Bodies>();

  constructor(readonly publishes: readonly Publish[]) {
    this.firstOffset = publishes[0]!.trigger.offset;
    this.lastOffset = publishes.at(-1)!.trigger.offset;
    for (const { trigger } of publishes)
      if (trigger.exceptClient !== undefined) (this.excepted ??= new Set()).add(trigger.exceptClient);
    this.isWatched = publishes.some(({ isWatched }) => isWatched);
  }

  bodies(format: PublishFormat): Bodies {
    let bodies = this.#bodies.get(format);
    if (bodies) return bodies;
    const each = this.publishes.map((publish) => publish.body(format));
    bodies = { each, bytes: each.reduce((sum, body) => sum + body.length, 0) };
    this.#bodies.set(format, bodies);
    return bodies;
  }
}
