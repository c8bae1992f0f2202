import { MessageTooLargeError } from '@roomcast/amqp';
import {
  FORMAT_HEADER,
  InvalidTriggerError,
  Queue,
  WILDCARDS_HEADER,
  type WildcardMode,
} from '@roomcast/shared';
import type { Broker } from '../platform/broker/broker.ts';
import type { Clock } from '../platform/cluster/clock.ts';
import { UnavailableError } from '../platform/errors.ts';
import { tracer, type Logger, type Trace } from '../platform/logger.ts';
import { RecentProblem } from '../platform/recent-problem.ts';
import type { StreamBackend, StreamMessage, StreamRecord } from '../platform/streams/backend.ts';
import { EmbeddedBackend } from '../platform/streams/embedded-backend.ts';
import { RabbitBackend } from '../platform/streams/rabbit-backend.ts';
import {
  ReplicatedStream,
  type SkippedRecords,
  type StreamRestart,
} from '../platform/streams/replicated-stream.ts';
import { waitAtMost } from '../platform/waiting.ts';
import { Appender } from './appender.ts';
import { sourceOfHeaders, SOURCES, type EntrySource } from './entry-source.ts';
import { decodeGroup, GROUP_FORMAT, OFFSET_STEP, type LogEntry } from './groups.ts';
import { LogTime } from './log-time.ts';
import {
  decodeMarker,
  encodeMarker,
  epochAfter,
  markerInterval,
  newEpoch,
  STATED_SETTINGS,
  StatedEpoch,
  type StatedSettings,
} from './markers.ts';
import { nextCheck } from './position.ts';
import type { LogRecord, RecordLimits } from './records.ts';
import { StatedRules, type Disagreement, type LogRules } from './rules.ts';
import {
  logNames,
  logTopology,
  MARKER_ROUTING_KEY,
  refillSeconds,
  type LogNames,
  type LogTopologyOptions,
} from './topology.ts';

export interface LogMarker {
  readonly kind: 'marker';
  readonly offset: number;
  readonly check: number;
  /** The node that appended it. Undefined for one of the first release. */
  readonly node: string | undefined;
  /** Whether that node is shutting down, and serves nobody any more. */
  readonly hasLeft: boolean;
  /** By the clock of that node. */
  readonly time: number;
  /** How far that node had read by then. */
  readonly after: number;
  /** The log's own time, which runs the same on every node. */
  readonly elapsed: number;
  readonly rules: LogRules;
  /** If it is this node's own: when it was appended, by `performance.now()`. */
  readonly sentAt: number | undefined;
}

export type LogEvent =
  | LogRecord
  | LogMarker
  /** Comes first, and again if records were lost: what follows, after `offset`, does not continue what came before. */
  | { readonly kind: 'start'; readonly epoch: string; readonly offset: number }
  /** This node can't read the records from `from` through `through`. The log goes on after them. */
  | (SkippedRecords & { readonly reason: string })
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

interface LogParts {
  readonly nodeId: string;
  readonly options: LogTopologyOptions & StatedSettings & { readonly groupTriggers: boolean };
  readonly clock: Clock;
  readonly logger: Logger;
}

type StreamItem = StreamRecord | SkippedRecords;

type State =
  /** Reads ahead for a marker that gives the epoch. `held` is what it has passed, unless that was too much to hold. */
  | { readonly name: 'seeking'; held: Queue<StreamItem> | undefined; heldBytes: number; firstNonce?: string }
  /** Knows the epoch, and waits for the first record. */
  | { readonly name: 'joining'; readonly epoch: string }
  /** Reads what the log held already, and then what comes. */
  | { readonly name: 'refilling' | 'live'; readonly epoch: string };

const MAX_READY_LAG_MS = 30_000;
/** Room for what a busy log gets between two markers, which would otherwise be read twice. */
const MAX_HELD_BYTES = 48 * 2 ** 20;
const BYTES_PER_RECORD = 2048;
const BYTES_PER_HEADER = 128;
/** In the socket's buffer, and as text of two bytes. */
const BYTES_PER_HEADER_UNIT = 5;
const REFUSAL_LASTS_MS = 60_000;
/** A node that can write but not read sends no markers, and its settings would lapse. */
const RESTATE_MS = 5000;
const LEAVING_MS = 500;
const UNREADABLE =
  "RabbitMQ has stored a message that it can't hand out, as happens with some odd headers and AMQP 1.0 types";
const OLDER_NODE =
  "a node of the first release has joined, and can't read the groups in the log, so all clients must refetch. " +
  'Before going back to that release, set ROOMCAST_GROUP_TRIGGERS=off and wait twice ROOMCAST_HISTORY';

/** A header that holds a table, a list or bytes may be of any size. */
function heldBytesOf({ body, properties }: StreamRecord): number {
  let bytes = body.length + BYTES_PER_RECORD;
  for (const [name, value] of Object.entries<unknown>(properties.headers ?? {})) {
    if (typeof value === 'object' && value !== null) return Infinity;
    bytes += BYTES_PER_HEADER + (name.length + String(value).length) * BYTES_PER_HEADER_UNIT;
  }
  return bytes;
}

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
  readonly #appender: Appender;
  readonly #stated = new StatedEpoch();
  readonly #events = new Queue<LogEvent>();
  readonly #trace: Trace | undefined;
  #state: State = { name: 'seeking', held: new Queue(), heldBytes: 0 };
  /** What was held while seeking. It comes before the stream's next record. */
  #held = new Queue<StreamItem>();
  /** How far this node has read in the epoch. */
  #offset: number | undefined;
  #check = 0;
  /** Until a marker states the epoch, a node that missed a new stream's first one may have found another. */
  #isEpochStated = false;
  #time = new LogTime();
  #elapsed = 0;
  /** When this epoch last had a group, in the log's time. */
  #lastGroupAt: number | undefined;
  #rules: StatedRules;
  #markedAt = -Infinity;
  #hasLeft: true | undefined;
  /** Why an append was refused lately, if one was. */
  readonly refusal = new RecentProblem(REFUSAL_LASTS_MS);

  constructor(
    backend: StreamBackend,
    private readonly parts: LogParts,
  ) {
    const { options, logger } = parts;
    this.#names = logNames(options);
    this.#rules = new StatedRules(options);
    this.#trace = tracer(logger);
    this.#stream = new ReplicatedStream(backend, {
      title: 'the log',
      start: `${refillSeconds(options.history)}s`,
      markers: { intervalMs: markerInterval(options.history), create: () => this.#newMarker() },
    });
    this.#appender = new Appender({
      exchange: this.#names.triggers,
      // A node that is not reading can't know which others there are.
      mayGroup: () =>
        options.groupTriggers && this.#rules.current.allowsGroups && this.status.readProblem === undefined,
      write: (messages) => this.#write(messages),
    });
  }

  get status(): LogStatus {
    const { isDurable, writeProblem, lagMs } = this.#stream;
    let { readProblem } = this.#stream;
    if (this.#state.name !== 'live') readProblem ??= writeProblem ?? 'catching up with the log';
    if (lagMs > MAX_READY_LAG_MS) readProblem ??= `${Math.round(lagMs / 1000)} s behind the log`;
    return { kind: isDurable ? 'rabbitmq' : 'embedded', readProblem, writeProblem, lagMs };
  }

  /** What a record that is appended now will be judged by. */
  get limits(): RecordLimits {
    return this.#rules.current;
  }

  /** The settings on which the nodes differ. */
  get disagreements(): Disagreement[] {
    return this.#rules.disagreements;
  }

  /** `onReadable` is called whenever `take` has more to give. The reader pulls, so a busy node holds the log back. */
  open(onReadable: () => void): void {
    this.#stream.open(onReadable);
  }

  take(): LogEvent | undefined {
    if (this.#events.length > 0) return this.#events.shift();
    for (let event; this.#events.length === 0 && (event = this.#held.shift() ?? this.#stream.take());) {
      if (event.kind === 'start') this.#startSeeking(event);
      else this.#read(event);
    }
    this.#stream.finish();
    return this.#events.shift();
  }

  /** Resolves once the log has every entry, in this order. Rejects with an UnavailableError. */
  async append(entries: readonly LogEntry[]): Promise<void> {
    try {
      await this.#appender.append(entries);
    } catch (error) {
      throw error instanceof MessageTooLargeError
        ? new InvalidTriggerError('too-large', error.message)
        : error;
    }
    if (this.#trace) for (const { id } of entries) this.#trace({ trigger: id }, 'appended to the log');
  }

  /** Appends a marker ahead of its time, and tells whether it could begin to. To read it is to have read all before. */
  mark(): boolean {
    return this.#stream.mark();
  }

  /** Notes in the log that this node serves no later entry. If the broker is slow, the others go by its silence. */
  async leave(): Promise<void> {
    const { kind, readProblem, writeProblem } = this.status;
    this.#hasLeft = true;
    if (kind === 'embedded' || (readProblem ?? writeProblem) !== undefined) return;
    await waitAtMost(LEAVING_MS, this.#stream.append([this.#newMarker()]));
  }

  close(): Promise<void> {
    return this.#stream.close();
  }

  async #write(messages: StreamMessage[]): Promise<void> {
    // What this node has accepted must not be judged by narrower limits than its own.
    if (performance.now() - this.#markedAt > RESTATE_MS) messages.unshift(this.#newMarker());
    try {
      await this.#stream.append(messages);
    } catch (error) {
      this.#markedAt = -Infinity;
      if (error instanceof UnavailableError) this.refusal.note(error.message);
      throw error;
    }
  }

  #newMarker(): StreamMessage {
    const { nodeId: node, options, clock } = this.parts;
    const settings = Object.fromEntries(
      STATED_SETTINGS.map((name) => [name, options[name]]),
    ) as StatedSettings;
    const marker = {
      nonce: newEpoch(),
      epoch: this.#stated.epoch,
      after: this.#offset,
      time: clock.now(),
      node,
      settings,
      left: this.#hasLeft,
    };
    if (this.#stream.writeProblem === undefined) this.#markedAt = performance.now();
    return { exchange: this.#names.markers, routingKey: MARKER_ROUTING_KEY, body: encodeMarker(marker) };
  }

  #startSeeking({ cause }: StreamRestart): void {
    if (cause === 'rewound' && this.#state.name !== 'seeking') this.#stated.retire(this.#state.epoch);
    this.#state = { name: 'seeking', held: new Queue(), heldBytes: 0 };
    [this.#offset, this.#check] = [undefined, 0];
    [this.#time, this.#rules] = [new LogTime(), new StatedRules(this.parts.options)];
  }

  #read(item: StreamItem): void {
    if (this.#state.name === 'seeking') return this.#seek(this.#state, item);
    const { name, epoch } = this.#state;
    if (name === 'joining') this.#start(epoch, (item.kind === 'record' ? item.offset : item.from) - 1);
    if (item.kind === 'skipped') return this.#events.push({ ...item, reason: UNREADABLE });
    this.#offset = item.offset;
    const isMarker = item.exchange === this.#names.markers;
    this.#check = nextCheck(isMarker ? 0 : this.#check, item.body);
    if (isMarker) this.#readMarker(epoch, item);
    else this.#readRecord(epoch, item);
  }

  #readRecord(epoch: string, record: StreamRecord): void {
    const { offset, body, properties } = record;
    const format: unknown = properties.headers?.[FORMAT_HEADER];
    // If no node reads that format, the record is invalid on all of them, like any other that makes no sense.
    if (typeof format === 'number' && format > GROUP_FORMAT && format <= this.#rules.current.format) {
      const reason = `other nodes write format ${format}, and this one reads up to ${GROUP_FORMAT}; upgrade Roomcast`;
      return this.#events.push({ kind: 'skipped', from: offset, through: offset, reason });
    }
    const entries = format === GROUP_FORMAT && decodeGroup(body);
    if (!entries)
      return this.#addEntry(record, offset, body, properties, this.#modeOf(record), this.#sourceOf(record));
    let toCome = entries.length;
    for (const { text, id, wildcards, source = SOURCES.unknown } of entries)
      this.#addEntry(record, offset - --toCome * OFFSET_STEP, text, { messageId: id }, wildcards, source);
    this.#lastGroupAt = this.#elapsed;
    this.#endEpochIfGroupsAreMissed(epoch);
  }

  #addEntry(
    { kind, exchange, routingKey, arrivedAt }: StreamRecord,
    offset: number,
    body: LogRecord['body'],
    properties: LogRecord['properties'],
    wildcards: WildcardMode,
    source: EntrySource,
  ): void {
    // Spelt out, since a spread or an assign costs 1% of a trigger's whole way.
    this.#events.push({
      kind,
      offset,
      body,
      exchange,
      routingKey,
      properties,
      arrivedAt,
      wildcards,
      source,
      limits: this.#rules.current,
      check: this.#check,
    });
  }

  /** A node of the first release passes over a group without telling its clients. A new epoch makes it tell them. */
  #endEpochIfGroupsAreMissed(epoch: string): void {
    const { readsGroups, history } = this.#rules.current;
    if (readsGroups || this.#lastGroupAt === undefined) return;
    // The way back to that release: it reads no further into the past when it starts.
    if (!this.parts.options.groupTriggers && this.#elapsed - this.#lastGroupAt > 2 * history) return;
    this.#lastGroupAt = undefined;
    this.#stated.adopt(epochAfter(epoch));
    this.#stream.mark();
    if (this.#state.name === 'live') this.parts.logger.warn(OLDER_NODE);
  }

  /** Every node finds the same epoch: the first that a marker states, else the nonce of the first marker. */
  #seek(state: Extract<State, { name: 'seeking' }>, record: StreamItem): void {
    state.held?.push(record);
    if (record.kind === 'skipped') return;
    state.heldBytes += heldBytesOf(record);
    if (state.heldBytes > MAX_HELD_BYTES) state.held = undefined;
    const marker = record.exchange === this.#names.markers && decodeMarker(record.body, record.offset);
    if (!marker) return;
    state.firstNonce ??= marker.nonce;
    if (marker.epoch === undefined && this.#stream.sentAt(record) === undefined) return;
    const epoch = marker.epoch ?? state.firstNonce;
    this.#stated.adopt(epoch);
    this.#state = { name: 'joining', epoch };
    if (state.held) this.#held = state.held;
    else this.#stream.reread();
  }

  #readMarker(known: string, record: StreamRecord): void {
    const { offset } = record;
    const marker = decodeMarker(record.body, offset);
    if (!marker) return;
    const epoch = marker.epoch !== undefined && marker.epoch > known ? marker.epoch : known;
    const sentAt = this.#stream.sentAt(record);
    if (epoch !== known) {
      this.#stated.adopt(epoch);
      this.#start(epoch, offset - 1);
    }
    this.#isEpochStated ||= marker.epoch === epoch;
    const { time } = marker;
    const elapsed = (this.#elapsed = this.#time.advance(time));
    this.#rules.note(marker, elapsed);
    this.#events.push({
      kind: 'marker',
      offset,
      check: this.#check,
      node: marker.node,
      hasLeft: marker.left === true,
      time,
      after: marker.after !== undefined && marker.after < offset ? marker.after : -1,
      elapsed,
      rules: this.#rules.current,
      sentAt,
    });
    this.#endEpochIfGroupsAreMissed(epoch);
    if (this.#state.name === 'live') return;
    const isAgreed = this.#isEpochStated || !this.#stream.isDurable;
    if (sentAt !== undefined && this.#stated.accepts(epoch) && isAgreed) {
      this.#state = { name: 'live', epoch };
      this.#events.push({ kind: 'caught-up' });
    } else if (sentAt !== undefined || epoch !== known) {
      this.#stream.mark();
    }
  }

  #start(epoch: string, offset: number): void {
    this.#state = { name: 'refilling', epoch };
    this.#isEpochStated = false;
    this.#lastGroupAt = undefined;
    this.#events.push({ kind: 'start', epoch, offset });
  }

  #sourceOf({ exchange, properties: { headers } }: StreamRecord): EntrySource {
    if (exchange === this.#names.legacy) return sourceOfHeaders(headers, SOURCES['amqp-legacy']);
    // A node of the first release states the mode of what it takes over HTTP, and no entrance.
    return sourceOfHeaders(headers, headers?.[WILDCARDS_HEADER] ? SOURCES.unknown : SOURCES.amqp);
  }

  /** An unknown entrance is literal, the mode that can't show a trigger to more people than was meant. */
  #modeOf({ exchange, properties }: StreamRecord): WildcardMode {
    const stated: unknown = properties.headers?.[WILDCARDS_HEADER];
    if (stated === 'expand' || stated === 'literal') return stated;
    if (exchange === this.#names.triggers) return 'expand';
    return exchange === this.#names.legacy ? this.#rules.current.legacyWildcards : 'literal';
  }
}
