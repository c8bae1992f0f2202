// OpenTelemetry spans for the triggers that come with a `traceparent`.
import { createRequire } from 'node:module';
import { hostname } from 'node:os';
import type * as Api from '@opentelemetry/api';
import type * as JsonExporter from '@opentelemetry/exporter-trace-otlp-http';
import type * as ProtobufExporter from '@opentelemetry/exporter-trace-otlp-proto';
import type * as Resources from '@opentelemetry/resources';
import type * as Sdk from '@opentelemetry/sdk-trace';
import manifest from '../../../package.json' with { type: 'json' };
import type { LogReader } from '../delivery/log-reader.ts';
import type { Timeline } from '../delivery/timeline.ts';
import type { LogEntry } from '../log/groups.ts';
import type { Log } from '../log/log.ts';
import { idOfMessage, type LogRecord } from '../log/records.ts';
import { throttledWarn, type Logger } from '../platform/logger.ts';
import { RecentProblem } from '../platform/recent-problem.ts';
import { SHUTDOWN_WAIT_MS, waitAtMost } from '../platform/waiting.ts';

interface TelemetryParts {
  readonly nodeId: string;
  readonly log: Pick<Log, 'append'>;
  readonly reader: LogReader;
  readonly timeline: Timeline;
  readonly logger: Logger;
}

const EXPORTERS = {
  'http/protobuf': '@opentelemetry/exporter-trace-otlp-proto',
  'http/json': '@opentelemetry/exporter-trace-otlp-http',
};
/** More are dropped, so that a collector that is away costs a node nothing but its spans. */
const MAX_WAITING_SPANS = 2048;
const EXPORT_EVERY_MS = 1000;
const FAILURE_SHOWN_MS = 60_000;

/** A node starts in one turn, so that it misses no trigger. `import()` would take several. */
const load = createRequire(import.meta.url);

function otlpVariable(name: string): string | undefined {
  const { [`OTEL_EXPORTER_OTLP_TRACES_${name}`]: forTraces, [`OTEL_EXPORTER_OTLP_${name}`]: forAll } =
    process.env;
  return forTraces?.trim() || forAll?.trim() || undefined;
}

/** Sends spans with a provider of its own, so that a host program's OpenTelemetry stays as it is. */
export class Telemetry {
  /** Why spans could not be sent lately. */
  readonly failure = new RecentProblem(FAILURE_SHOWN_MS);
  readonly #api = load('@opentelemetry/api') as typeof Api;
  readonly #provider: Sdk.TracerProvider;
  readonly #tracer: Api.Tracer;

  constructor(
    exporter: Sdk.SpanExporter,
    private readonly parts: TelemetryParts,
  ) {
    const { nodeId, reader, timeline } = parts;
    const sdk = load('@opentelemetry/sdk-trace') as typeof Sdk;
    const resources = load('@opentelemetry/resources') as typeof Resources;
    const own = resources.resourceFromAttributes({
      'service.name': 'roomcast',
      'service.version': manifest.version,
      'service.instance.id': nodeId,
      'host.name': hostname(),
    });
    this.#provider = new sdk.TracerProvider({
      resource: resources
        .defaultResource()
        .merge(own)
        .merge(resources.detectResources({ detectors: [resources.envDetector] })),
      sampler: new sdk.ParentBasedSampler({ root: new sdk.AlwaysOffSampler() }),
      spanProcessors: [
        new sdk.BatchSpanProcessor({
          exporter: this.#watched(exporter),
          maxQueueSize: MAX_WAITING_SPANS,
          scheduledDelayMillis: EXPORT_EVERY_MS,
        }),
      ],
    });
    this.#tracer = this.#provider.getTracer('roomcast', manifest.version);

    reader.on('traced', (record, id, outcome, subscriptions) => {
      this.#deliverySpan(record, id, outcome)?.setAttribute('roomcast.subscriptions', subscriptions);
    });
    reader.on('invalid-trigger', (record, _position, { fault }) => {
      // An earlier run has told of what history holds.
      if (!timeline.isCaughtUp) return;
      const span = this.#deliverySpan(record, idOfMessage(record.properties), 'invalid');
      span
        ?.setAttribute('error.type', fault)
        .setStatus({ code: this.#api.SpanStatusCode.ERROR, message: fault });
    });
  }

  /** Appends one request's entries. They carry this span's context, which makes it the parent of every node's. */
  append(entries: readonly LogEntry[]): Promise<void> {
    const source = entries[0]?.source;
    const parent = this.#sampledContext(source?.traceparent);
    if (!source || !parent) return this.parts.log.append(entries);
    const attributes = {
      'messaging.system': 'roomcast',
      'messaging.operation.type': 'send',
      'messaging.operation.name': 'append',
      'roomcast.entrance': source.entrance,
      ...(entries.length === 1
        ? { 'messaging.message.id': entries[0]!.id }
        : { 'messaging.batch.message_count': entries.length }),
    };
    const span = this.#tracer.startSpan('append', { kind: this.#api.SpanKind.PRODUCER, attributes }, parent);
    const { traceId, spanId } = span.spanContext();
    const continued = { ...source, traceparent: `00-${traceId}-${spanId}-01` };
    return this.parts.log.append(entries.map((entry) => ({ ...entry, source: continued }))).then(
      () => span.end(),
      (error: Error) => {
        span.setStatus({ code: this.#api.SpanStatusCode.ERROR, message: error.message }).end();
        throw error;
      },
    );
  }

  async close(): Promise<void> {
    // The exporter's failure is in the log already.
    await waitAtMost(
      SHUTDOWN_WAIT_MS,
      this.#provider.shutdown().catch(() => {}),
    );
  }

  /** The log has checked the header's form. Undefined if there is none, or the sender records no trace. */
  #sampledContext(traceparent: string | undefined): Api.Context | undefined {
    if (traceparent === undefined) return undefined;
    const { trace, ROOT_CONTEXT, TraceFlags } = this.#api;
    const [, traceId, spanId, flags] = traceparent.split('-') as [string, string, string, string];
    const traceFlags = parseInt(flags, 16) & TraceFlags.SAMPLED;
    if (!traceFlags) return undefined;
    return trace.setSpanContext(ROOT_CONTEXT, { traceId, spanId, traceFlags, isRemote: true });
  }

  /** From the record's arrival on this node to the end of the reader's turn, in which it writes to the clients. */
  #deliverySpan(
    { source, arrivedAt }: LogRecord,
    id: string | undefined,
    outcome: string,
  ): Api.Span | undefined {
    const parent = this.#sampledContext(source.traceparent);
    if (!parent) return undefined;
    const attributes = {
      'messaging.system': 'roomcast',
      'messaging.operation.type': 'process',
      'messaging.operation.name': 'deliver',
      'messaging.message.id': id,
      'roomcast.entrance': source.entrance,
      'roomcast.position': this.parts.timeline.position(),
      'roomcast.outcome': outcome,
    };
    const startTime = Date.now() - (performance.now() - arrivedAt);
    const span = this.#tracer.startSpan(
      'deliver',
      { kind: this.#api.SpanKind.CONSUMER, attributes, startTime },
      parent,
    );
    queueMicrotask(() => span.end(startTime + performance.now() - arrivedAt));
    return span;
  }

  /** The SDK tells only a global handler of a failure, and that belongs to the host program. */
  #watched(exporter: Sdk.SpanExporter): Sdk.SpanExporter {
    const warn = throttledWarn(this.parts.logger);
    return {
      export: (spans, done) =>
        exporter.export(spans, (result) => {
          if (result.error) {
            const { message, code } = result.error as NodeJS.ErrnoException;
            const problem = `Spans could not be sent: ${message || code}`;
            this.failure.note(problem);
            warn({}, problem);
          }
          done(result);
        }),
      shutdown: () => exporter.shutdown(),
    };
  }
}

/** Loads nothing unless an endpoint is set. A platform may set these variables for all programs, so none stops a start. */
export function startTelemetry(parts: TelemetryParts): Telemetry | undefined {
  const { OTEL_SDK_DISABLED: disabled, OTEL_TRACES_EXPORTER: exporters } = process.env;
  const endpoint = otlpVariable('ENDPOINT');
  const isOff = disabled?.trim().toLowerCase() === 'true' || (exporters && !/\botlp\b/.test(exporters));
  if (endpoint === undefined || isOff) return undefined;
  const protocol = otlpVariable('PROTOCOL') ?? 'http/protobuf';
  if (protocol !== 'http/protobuf' && protocol !== 'http/json') {
    parts.logger.warn(
      `no spans are sent: OTEL_EXPORTER_OTLP_PROTOCOL must be http/protobuf or http/json, not ${protocol}`,
    );
    return undefined;
  }
  // The exporter would fall back to its default address.
  if (!/^https?:\/\//i.test(endpoint) || !URL.canParse(endpoint)) {
    parts.logger.warn(
      'no spans are sent: OTEL_EXPORTER_OTLP_ENDPOINT must be a URL such as http://collector:4318',
    );
    return undefined;
  }
  const { OTLPTraceExporter } = load(EXPORTERS[protocol]) as typeof JsonExporter | typeof ProtobufExporter;
  return new Telemetry(new OTLPTraceExporter(), parts);
}
