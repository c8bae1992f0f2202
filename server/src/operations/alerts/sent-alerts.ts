import { z } from 'zod';
import type { Ask, Cluster } from '../../platform/cluster/cluster.ts';
import { NewerFormatError } from '../../platform/errors.ts';
import type { Logger } from '../../platform/logger.ts';
import type { Database } from '../../platform/sqlite/database.ts';
import { sentAlert, type SentAlert } from './messages.ts';

const VERSION = 1;
const SCHEMA_STEPS = ['CREATE TABLE alert_ledger (id INTEGER PRIMARY KEY, content TEXT NOT NULL)'];

interface SentList {
  version: number;
  entries: unknown;
  /** Apart, because the first release would drop a whole list that has a kind it does not know. */
  healthEntries?: unknown;
}

function listOf(all: SentAlert[]): SentList {
  return {
    version: VERSION,
    entries: all.filter(({ alert }) => alert.kind !== 'health'),
    healthEntries: all.filter(({ alert }) => alert.kind === 'health'),
  };
}

/**
 * What the cluster has sent. Every node keeps a copy on its disk, not in RabbitMQ, since it is needed most
 * while that is away. So neither a restart nor a new leader repeats an alert or forgets its recovery.
 */
export class SentAlerts {
  /** One for each channel and alert id, and so bounded by the components and the queues that have been watched. */
  readonly #entries = new Map<string, SentAlert>();
  readonly #tell: (content: SentList) => void;
  readonly #ask: Ask<null, SentList>;

  constructor(
    cluster: Cluster,
    private readonly database: Database,
    private readonly logger: Logger,
  ) {
    database.migrate('alerts', SCHEMA_STEPS);
    const stored = database.get<{ content: string }>('SELECT content FROM alert_ledger');
    if (stored) this.#merge(JSON.parse(stored.content) as SentList);
    this.#tell = cluster.notice('alerts-sent', (content: SentList) => this.#merge(content));
    this.#ask = cluster.question('alert-ledger', () => this.#content());
    cluster.on('joined', () => this.#tell(this.#content()));
  }

  /** By alert id. */
  of(channel: string): Map<string, SentAlert> {
    const entries = [...this.#entries.values()].filter((entry) => entry.channel === channel);
    return new Map(entries.map((entry) => [entry.alert.id, entry]));
  }

  record(entries: SentAlert[]): void {
    this.#tell(listOf(entries));
  }

  /** Takes in what the nodes within reach know, since a notice can be missed. */
  async catchUp(): Promise<void> {
    for (const { value } of (await this.#ask(null)).answers) this.#merge(value);
  }

  #content(): SentList {
    return listOf([...this.#entries.values()]);
  }

  /** Never throws: a repeated alert is better than none. */
  #merge({ version, entries, healthEntries = [] }: SentList): void {
    try {
      if (version > VERSION) throw new NewerFormatError('the list of sent alerts', version, VERSION);
      let hasChanged = false;
      for (const entry of z.array(sentAlert).parse([entries, healthEntries].flat())) {
        const key = `${entry.channel} ${entry.alert.id}`;
        if (entry.changedAt <= (this.#entries.get(key)?.changedAt ?? 0)) continue;
        this.#entries.set(key, entry);
        hasChanged = true;
      }
      if (!hasChanged) return;
      this.database.run('INSERT OR REPLACE INTO alert_ledger VALUES (1, ?)', JSON.stringify(this.#content()));
    } catch (error) {
      this.logger.warn({ err: error }, 'cannot keep which alerts were sent; some may be sent again');
    }
  }
}
