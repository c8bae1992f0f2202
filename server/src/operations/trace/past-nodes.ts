import type { LogReader } from '../../delivery/log-reader.ts';
import type { Timeline } from '../../delivery/timeline.ts';
import type { LogMarker } from '../../log/log.ts';
import type { LogPosition } from '../../log/position.ts';
import type { Cluster } from '../../platform/cluster/cluster.ts';
import { isBefore } from './records.ts';

/** A node that is in no list of members, and has appended no marker for this long, has crashed. */
const SILENCE_MS = 30_000;

interface Run {
  /** Of its last marker, in the log's time. */
  markedAt: number;
  /** It served nothing past this. */
  end: LogPosition | undefined;
}

/**
 * The nodes that ran while the triggers in history were in the log, known from their markers. Any of them may have
 * served such a trigger, at once or in a later replay. Those of the first release have no name, and count as one.
 */
export class PastNodes {
  readonly #runs = new Map<string | undefined, Run>();

  constructor(
    reader: LogReader,
    private readonly timeline: Pick<Timeline, 'epoch' | 'floor'>,
    private readonly cluster: Pick<Cluster, 'members'>,
  ) {
    reader.on('marker', (marker) => this.#read(marker));
  }

  /** Those that had not ended before this entry. */
  since(entry: LogPosition): (string | undefined)[] {
    return [...this.#runs].filter(([, { end }]) => !end || !isBefore(end, entry)).map(([node]) => node);
  }

  #read({ node, offset, elapsed, hasLeft }: LogMarker): void {
    const { epoch, floor } = this.timeline;
    const members = new Set<string | undefined>(this.cluster.members.map(({ id }) => id));
    this.#runs.set(node, { markedAt: elapsed, end: hasLeft ? { epoch, offset } : undefined });
    for (const [id, run] of this.#runs) {
      // The log's time starts again with the stream.
      run.markedAt = Math.min(run.markedAt, elapsed);
      if (elapsed - run.markedAt > SILENCE_MS && !members.has(id)) run.end ??= { epoch, offset };
      if (run.end && isBefore(run.end, { epoch, offset: floor })) this.#runs.delete(id);
    }
  }
}
