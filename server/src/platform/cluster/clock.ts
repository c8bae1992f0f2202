/** Milliseconds since 1970. */
export interface Clock {
  now(): number;
}

/** What a node tells the others about its clock. */
export interface ClockReading {
  readonly time: number;
  /** Since the node started, or its clock last jumped. */
  readonly steadyMs: number;
  readonly jumps: number;
}

/** A node whose clock is further from the cluster's than the tolerance. */
export interface ClockError {
  readonly node: string;
  readonly aheadMs: number;
}

/** A clock as the time that it showed when `performance.now()` was 0, which holds still unless the clock jumps. */
interface NodeClock {
  /** The latest few since its last jump. A delay on the way only lowers one, so the highest is the truest. */
  readonly origins: number[];
  readonly steadySince: number;
  readonly jumps: number;
}

const CLOCK_TOLERANCE_MS = 5000;
const READINGS_KEPT = 5;
/** A clock has no vote for this long after a jump. It might agree with one that was mended, but has yet to say so. */
const SETTLING_MS = 5000;

const ownOrigin = (): number => Date.now() - performance.now();
const agree = (one: number, other: number): boolean => Math.abs(one - other) <= CLOCK_TOLERANCE_MS;

/**
 * The time as most nodes have it. Between groups of one size the clock that has been steady longest counts, but a
 * node then never takes a later time than its own: to deliver a trigger late is better than to drop it early.
 */
export class ClusterClock implements Clock {
  /** The node that the others are measured against. */
  reference: string;
  errors: ClockError[] = [];
  readonly #clocks = new Map<string, NodeClock>();
  #origin = ownOrigin();

  constructor(private readonly self: string) {
    this.reference = self;
    this.read();
  }

  now(): number {
    return this.#clocks.size === 1 || agree(ownOrigin(), this.#origin)
      ? Date.now()
      : Math.round(this.#origin + performance.now());
  }

  /** Looks at this node's own clock. Call it every second or so. */
  read(): ClockReading {
    const before = this.#clocks.get(this.self);
    const isSteady = before && agree(before.origins[0]!, ownOrigin());
    const steadySince = isSteady ? before.steadySince : performance.now();
    const jumps = before ? before.jumps + (isSteady ? 0 : 1) : 0;
    this.#clocks.set(this.self, { origins: [ownOrigin()], steadySince, jumps });
    this.#compare();
    return { time: Date.now(), steadyMs: performance.now() - steadySince, jumps };
  }

  hear(node: string, { time, steadyMs, jumps }: ClockReading): void {
    const now = performance.now();
    const before = this.#clocks.get(node);
    const origins = [...(before?.jumps === jumps ? before.origins : []), time - now].slice(-READINGS_KEPT);
    this.#clocks.set(node, { origins, steadySince: now - steadyMs, jumps });
    this.#compare();
  }

  forget(node: string): void {
    this.#clocks.delete(node);
    this.#compare();
  }

  #compare(): void {
    const clocks = [...this.#clocks].map(([node, clock]) => ({
      node,
      ...clock,
      origin: Math.max(...clock.origins),
    }));
    const voters = clocks.filter(
      ({ jumps, steadySince }) => jumps === 0 || performance.now() - steadySince >= SETTLING_MS,
    );
    const votes = ({ origin }: { origin: number }): number =>
      voters.filter((other) => agree(origin, other.origin)).length;
    const best = clocks.toSorted(
      (one, other) => votes(other) - votes(one) || one.steadySince - other.steadySince,
    )[0]!;
    const own = clocks.find(({ node }) => node === this.self)!;
    this.reference = best.node;
    const leading = clocks.filter((clock) => votes(clock) === votes(best));
    const trusted = voters.includes(own) && leading.includes(own) ? [best, own] : leading;
    this.#origin = Math.min(...trusted.map(({ origin }) => origin));
    this.errors = clocks.flatMap(({ node, origin }) =>
      agree(origin, best.origin) ? [] : { node, aheadMs: origin - best.origin },
    );
  }
}
