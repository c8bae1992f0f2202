import type { Broker } from '../broker/broker.ts';
import { queueWithExchange } from '../broker/topology.ts';
import { EmbeddedBackend } from './embedded-backend.ts';
import { RabbitBackend } from './rabbit-backend.ts';
import { ReplicatedStream, type StreamOptions } from './replicated-stream.ts';

/** A stream whose exchange has its name, and which keeps its last `maxBytes` and nothing by age. */
interface StreamDefinition extends Omit<StreamOptions, 'title' | 'start'> {
  /** Without the prefix. */
  readonly name: string;
  readonly maxBytes: number;
  /** Retention removes whole segments. */
  readonly segments: number;
}

/** Opens one of the streams beside the log: in RabbitMQ if there is one, else embedded. */
export function createStream(broker: Broker | undefined, definition: StreamDefinition): ReplicatedStream {
  const { maxBytes, segments } = definition;
  const name = broker?.name(definition.name) ?? definition.name;
  const topology = queueWithExchange(name, {
    'x-queue-type': 'stream',
    'x-max-length-bytes': maxBytes,
    'x-stream-max-segment-size-bytes': maxBytes / segments,
  });
  const backend = broker ? new RabbitBackend(broker, { name, topology }) : new EmbeddedBackend();
  return new ReplicatedStream(backend, { ...definition, title: `the stream ${name}`, start: 'first' });
}
