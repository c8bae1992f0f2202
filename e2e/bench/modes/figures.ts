// What the workloads measure, and the ratios by which a change is judged.
import type { ServerName } from '../servers/index.ts';

export interface Figure {
  title: string;
  unit: string;
  better: 'more' | 'less';
  /** Its table in docs/performance.md. */
  section: 'delivery' | 'delay' | 'intake' | 'connections' | 'history' | 'mixed';
  /** Whether the page's chart shows it. */
  charted?: boolean;
  /** The figure of the peers, where they have no such way and this is their nearest. */
  peersIn?: string;
  /** Another figure of the same server that it is held against. */
  over?: string;
}

const deliveries = { unit: 'deliveries per CPU-second', better: 'more', section: 'delivery' } as const;
const delay = { unit: 'ms', better: 'less', section: 'delay' } as const;
const triggers = { unit: 'triggers per CPU-second', better: 'more', section: 'intake' } as const;
const broker = { unit: "µs of RabbitMQ's CPU", better: 'less', section: 'intake' } as const;
const connections = { section: 'connections', charted: true } as const;
const history = { better: 'less', section: 'history' } as const;
const rate = { unit: 'triggers a second', better: 'more', section: 'mixed' } as const;
const busy = { unit: '%', better: 'less', section: 'mixed' } as const;

export const FIGURES = {
  burst: { title: 'Burst', ...deliveries, charted: true },
  burstTls: { title: 'Burst under TLS', ...deliveries },
  burstWorkers: { title: 'Burst, two workers', ...deliveries, over: 'burst' },
  paced: { title: 'Paced', ...deliveries },
  pacedTls: { title: 'Paced under TLS', ...deliveries },
  polling: { title: 'Long polling', ...deliveries },

  embeddedMedian: { title: 'Paced over HTTP, median', ...delay, charted: true },
  embeddedP99: { title: 'Paced over HTTP, p99', ...delay },
  pacedMedian: { title: 'Paced over AMQP, median', ...delay },
  pacedP99: { title: 'Paced over AMQP, p99', ...delay },
  tlsMedian: { title: 'Paced under TLS, median', ...delay },
  tlsP99: { title: 'Paced under TLS, p99', ...delay },
  pollingMedian: { title: 'Long polling, median', ...delay },
  pollingP99: { title: 'Long polling, p99', ...delay },
  idleHttpMedian: { title: 'One subscriber over HTTP, median', ...delay },
  idleOutboxMedian: { title: 'One subscriber through the outbox, median', ...delay, over: 'idleHttpMedian' },

  http: { title: 'One in each request', ...triggers, charted: true },
  httpWorkers: { title: 'One in each request, two workers', ...triggers, over: 'http' },
  lists: { title: 'Lists of 100', ...triggers, peersIn: 'http' },
  publisher: { title: 'roomcast/publisher', ...triggers, peersIn: 'http', over: 'lists' },
  outbox: { title: 'The PostgreSQL outbox', ...triggers, over: 'lists' },
  sparse: { title: 'Over AMQP', ...triggers, charted: true },
  unheard: { title: 'No subscriber, lists to this node', ...triggers, over: 'lists' },
  unheardElsewhere: { title: 'No subscriber, lists to another node', ...triggers, over: 'lists' },
  listsByClock: { title: 'Lists of 100, by the clock', ...rate, section: 'intake' },
  outboxByClock: {
    title: 'The PostgreSQL outbox, by the clock',
    ...rate,
    section: 'intake',
    over: 'listsByClock',
  },
  httpBroker: { title: 'One in each request', ...broker },
  listsBroker: { title: 'Lists of 100', ...broker },
  sparseBroker: { title: 'Over AMQP', ...broker },

  storm: { title: 'Storm', unit: 'connects per CPU-second', better: 'more', ...connections },
  restart: {
    title: 'Restart before a slow API',
    unit: 'seconds until all are back',
    better: 'less',
    section: 'connections',
  },
  idle: { title: 'Idle', unit: 'KiB per connection', better: 'less', ...connections },

  historyHeld: { title: 'A full history', unit: 'triggers', ...history, better: 'more' },
  historyAdded: { title: 'What it and its ids add', unit: 'MiB of heap and buffers', ...history },
  historyResident: { title: 'The whole node', unit: 'MiB resident', ...history },
  ready: { title: 'Start, log written in lists', unit: 'seconds', ...history },
  readyAmqp: { title: 'Start, log written over AMQP', unit: 'seconds', ...history },

  mixed: { title: 'Highest rate over HTTP', ...rate },
  mixedCore: { title: "The server's core at that rate over HTTP", ...busy },
  mixedAmqp: { title: 'Highest rate over AMQP', ...rate },
  mixedAmqpCore: { title: "The server's core at that rate over AMQP", ...busy },
} satisfies Record<string, Figure>;

export type FigureName = keyof typeof FIGURES;

export type Figures = Partial<Record<FigureName, number>>;

/** One run of one workload on one server. */
export interface Sample {
  server: ServerName;
  figures: Figures;
}

export function valuesOf(samples: Sample[], server: ServerName, figure: string): number[] {
  return samples.flatMap((sample) =>
    sample.server === server ? (sample.figures[figure as FigureName] ?? []) : [],
  );
}
