import { auditEntry, type AuditEntry } from '@roomcast/shared/api';
import type { Broker } from '../../broker/broker.ts';
import type { Session } from '../../broker/session.ts';
import { consumeStream } from '../../broker/stream.ts';
import { throttledWarn, type Logger } from '../../logger.ts';
import { NewerFormatError, type Database } from '../../storage/database.ts';

export const MAX_AUDIT_ENTRIES = 10_000;

const VERSION = 1;
const STREAM_ARGUMENTS = {
  'x-queue-type': 'stream',
  'x-max-length-bytes': 32 * 2 ** 20,
  'x-stream-max-segment-size-bytes': 2 * 2 ** 20,
};

/** Where audit entries outlive a node. Resolves once the entry is stored. */
export type Append = (entry: AuditEntry) => void | Promise<void>;

/** Gives `take` what is stored, oldest first, and on RabbitMQ what any node adds. It may repeat entries. */
export type OpenJournal = (take: (entry: AuditEntry) => void) => Append;

export function sqliteJournal(database: Database): OpenJournal {
  return (take) => {
    database.migrate('audit', ['CREATE TABLE audit (number INTEGER PRIMARY KEY, entry TEXT NOT NULL)']);
    for (const { entry } of database.all<{ entry: string }>('SELECT entry FROM audit ORDER BY number')) {
      take(JSON.parse(entry) as AuditEntry);
    }
    return (entry) =>
      database.transaction(() => {
        database.run('INSERT INTO audit (entry) VALUES (?)', JSON.stringify(entry));
        database.run('DELETE FROM audit WHERE number <= last_insert_rowid() - ?', MAX_AUDIT_ENTRIES);
      });
  };
}

function readRecord(content: Buffer): AuditEntry {
  const { version, entry } = JSON.parse(content.toString()) as { version: number; entry: unknown };
  if (version > VERSION) throw new NewerFormatError('an audit entry', version, VERSION);
  return auditEntry.parse(entry);
}

export function streamJournal(broker: Broker, logger: Logger): OpenJournal {
  const name = broker.name('audit');
  const warn = throttledWarn(logger);

  const declare = (session: Session): Promise<void> =>
    session.ensureQueueWithExchange(name, STREAM_ARGUMENTS);

  return (take) => {
    const publisher = broker.publisher('audit-out', declare, name);
    broker.link('audit-in', async (session) => {
      await declare(session);
      await consumeStream(session, name, { from: 'first', prefetch: 200 }, (message, consumer) => {
        try {
          take(readRecord(message.content));
        } catch (error) {
          warn({ err: error }, `ignored a message in ${name}`);
        }
        consumer.finish(message);
      });
    });
    return (entry) => publisher.publish(name, '', Buffer.from(JSON.stringify({ version: VERSION, entry })));
  };
}
