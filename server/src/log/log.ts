import { FORMAT_HEADER, LOG_FORMAT, Queue, WILDCARDS_HEADER, type WildcardMode } from '@roomcast/shared';
import type { Broker } from '../platform/broker/broker.ts';
import { tracer, type Logger, type Trace } from '../platform/logger.ts';
import type { StreamBackend, StreamMessage, StreamRecord } from '../platform/streams/backend.ts';
import { EmbeddedBackend } from '../platform/streams/embedded-backend.ts';
import { RabbitBackend } from '../platform/streams/rabbit-backend.ts';
import { ReplicatedStream, type StreamRestart } from '../platform/streams/replicated-stream.ts';
import { decodeMarker, encodeMarker, EpochClaim, markerInterval, newEpoch, type Marker } from './markers.ts';
import type { LogEntry, LogRecord } from './records.ts';
import {
  logNames,
  logTopology,
  MARKER_ROUTING_KEY,
  refillSeconds,
  type LogNames,
  type LogTopologyOptions,
} from './topology.ts';

export type LogEvent =
  | LogRecord
  /** Comes first, and again if records were lost: what follows, after `offset`, does not continue what came before. */
  | { readonly kind: 'start'; readonly epoch: string; readonly offset: number }
  /** The log's own clock, the same on every node. This node's own has `sentAt`, by `performance.now()`. */
  | { readonly kind: 'marker'; readonly offset: number; readonly time: number; readonly sentAt?: number }
  /** Follows each start, once everything that the log held then has been taken. */
  | { readonly kind: 'caught-up' };

export interface LogStatus {
  readonly kind: 'rabbitmq' | 'embedded';
  /** Why the node may be missing records; undefined when it is caught up. */
  readonly readProblem: string | undefined;
  /** Why an append would fail at once, if it would. */
  readonly writeProblem: string | undefined;
  /** How long an entry takes from its append to this node. */
  readonly lagMs: number;
}

interface LogOptions extends LogTopologyOptions {
  readonly legacyWildcards: WildcardMode;
}

type State =
  /** Reads ahead for a marker that gives the epoch. `held` is what it has passed, unless that was too much to hold. */
  | { readonly name: 'seeking'; held: StreamRecord[] | undefined; heldBytes: number; firstNonce?: string }
  /** Knows the epoch, and waits for the first record. */
  | { readonly name: 'joining'; readonly epoch: string }
  /** Reads what the log held already, and then what comes. */
  | { readonly name: 'refilling' | 'live'; readonly epoch: string };

const MAX_READY_LAG_MS = 30_000;
const MAX_HELD_BYTES = 2 ** 20;
const BYTES_PER_RECORD = 512;

/** Where the log is kept: in RabbitMQ if there is one, else in this node's memory, where each run is a new epoch. */
export function logBackend(broker: Broker | undefined, options: LogTopologyOptions): StreamBackend {
  if (!broker) return new EmbeddedBackend();
  return new RabbitBackend(broker, {
    name: logNames(options).stream,
    topology: logTopology(options),
    isLog: true,
  });
}

/** The one ordered log of triggers and commands: a replicated stream whose offsets have an epoch. */
export class Log {
  readonly #names: LogNames;
  readonly #stream: ReplicatedStream;
  readonly #claim = new EpochClaim();
  readonly #events = new Queue<LogEvent>();
  readonly #trace: Trace | undefined;
  #state: State = { name: 'seeking', held: [], heldBytes: 0 };
  /** How far this node has read in the epoch. */
  #offset: number | undefined;

  constructor(
    backend: StreamBackend,
    private readonly options: LogOptions,
    logger: Logger,
  ) {
    this.#names = logNames(options);
    this.#trace = tracer(logger);
    this.#stream = new ReplicatedStream(backend, {
      title: 'the log',
      start: `${refillSeconds(options.history)}s`,
      markers: { intervalMs: markerInterval(options.history), create: () => this.#newMarker() },
    });
  }

  get status(): LogStatus {
    const { isDurable, writeProblem, lagMs } = this.#stream;
    let { readProblem } = this.#stream;
    if (this.#state.name !== 'live') readProblem ??= writeProblem ?? 'catching up with the log';
    if (lagMs > MAX_READY_LAG_MS) readProblem ??= `${Math.round(lagMs / 1000)} s behind the log`;
    return { kind: isDurable ? 'rabbitmq' : 'embedded', readProblem, writeProblem, lagMs };
  }

  /** `onReadable` is called whenever `take` has more to give. The reader pulls, so a busy node holds the log back. */
  open(onReadable: () => void): void {
    this.#stream.open(onReadable);
  }

  take(): LogEvent | undefined {
    for (let event; this.#events.length === 0 && (event = this.#stream.take());) {
      if (event.kind === 'start') this.#startSeeking(event);
      else this.#read(event);
    }
    this.#stream.finish();
    return this.#events.shift();
  }

  /** Resolves once the log has every entry, in this order. Rejects with an UnavailableError. */
  async append(entries: readonly LogEntry[]): Promise<void> {
    await this.#stream.append(
      entries.map(({ body, id, wildcards }) => ({
        exchange: this.#names.triggers,
        body,
        id,
        headers: { [FORMAT_HEADER]: LOG_FORMAT, [WILDCARDS_HEADER]: wildcards },
      })),
    );
    if (this.#trace) for (const { id } of entries) this.#trace({ trigger: id }, 'appended to the log');
  }

  close(): Promise<void> {
    return this.#stream.close();
  }

  #newMarker(): StreamMessage {
    const marker = { nonce: newEpoch(), epoch: this.#claim.epoch, after: this.#offset, time: Date.now() };
    return { exchange: this.#names.markers, routingKey: MARKER_ROUTING_KEY, body: encodeMarker(marker) };
  }

  #startSeeking({ cause }: StreamRestart): void {
    if (cause === 'rewound' && this.#state.name !== 'seeking') this.#claim.retire(this.#state.epoch);
    this.#state = { name: 'seeking', held: [], heldBytes: 0 };
    this.#offset = undefined;
  }

  #read(record: StreamRecord): void {
    const { offset, exchange } = record;
    const isMarker = exchange === this.#names.markers;
    const marker = isMarker ? decodeMarker(record.body, offset) : undefined;
    if (this.#state.name === 'seeking') return this.#seek(this.#state, record, marker);
    const { name, epoch } = this.#state;
    if (name === 'joining') this.#start(epoch, offset - 1);
    this.#offset = offset;
    if (marker) this.#readMarker(epoch, record, marker);
    else if (!isMarker) this.#events.push(Object.assign(record, { wildcards: this.#modeOf(record) }));
  }

  /** Every node finds the same epoch: the first that a marker states, else the nonce of the first marker. */
  #seek(state: Extract<State, { name: 'seeking' }>, record: StreamRecord, marker: Marker | undefined): void {
    state.held?.push(record);
    state.heldBytes += record.body.length + BYTES_PER_RECORD;
    if (state.heldBytes > MAX_HELD_BYTES) state.held = undefined;
    if (!marker) return;
    state.firstNonce ??= marker.nonce;
    if (marker.epoch === undefined && this.#stream.sentAt(record) === undefined) return;
    const epoch = marker.epoch ?? state.firstNonce;
    this.#claim.adopt(epoch);
    this.#state = { name: 'joining', epoch };
    if (state.held) for (const held of state.held) this.#read(held);
    else this.#stream.reread();
  }

  #readMarker(known: string, record: StreamRecord, marker: Marker): void {
    const { offset } = record;
    const epoch = marker.epoch !== undefined && marker.epoch > known ? marker.epoch : known;
    const sentAt = this.#stream.sentAt(record);
    if (epoch !== known) {
      this.#claim.adopt(epoch);
      this.#start(epoch, offset - 1);
    }
    this.#events.push({ kind: 'marker', offset, time: marker.time, sentAt });
    if (this.#state.name === 'live') return;
    if (sentAt !== undefined && this.#claim.accepts(epoch)) {
      this.#state = { name: 'live', epoch };
      this.#events.push({ kind: 'caught-up' });
    } else if (sentAt !== undefined || epoch !== known) {
      this.#stream.mark();
    }
  }

  #start(epoch: string, offset: number): void {
    this.#state = { name: 'refilling', epoch };
    this.#events.push({ kind: 'start', epoch, offset });
  }

  /** An unknown entrance is literal, the mode that can't show a trigger to more people than was meant. */
  #modeOf({ exchange, properties }: StreamRecord): WildcardMode {
    const stated: unknown = properties.headers?.[WILDCARDS_HEADER];
    if (stated === 'expand' || stated === 'literal') return stated;
    if (exchange === this.#names.triggers) return 'expand';
    return exchange === this.#names.legacy ? this.options.legacyWildcards : 'literal';
  }
}
