import { DeadLetters } from '../../dead-letters/dead-letters.ts';
import {
  invalidTriggerLetter,
  triggerRetry,
  unreadableLetter,
} from '../../dead-letters/sources/invalid-triggers.ts';
import { RefusedTriggers } from '../../dead-letters/sources/refused-triggers.ts';
import { OutboxDrainer } from '../../outbox/drainer.ts';
import { OnlineReporter } from '../../webhooks/online/reporter.ts';
import { onlineUsers, openConnections } from '../../webhooks/online/subjects.ts';
import { Receipts } from '../../webhooks/receipts/receipts.ts';
import { Webhooks } from '../../webhooks/webhooks.ts';
import type { Platform } from './platform.ts';
import type { Realtime } from './realtime.ts';

export interface Background {
  readonly deadLetters: DeadLetters;
  readonly refused: RefusedTriggers;
  readonly webhooks: Webhooks | undefined;
  readonly receipts: Receipts;
}

/** Dead letters and webhooks. Without a URL, webhooks listen to nothing and declare nothing. */
export function startBackground(
  platform: Platform,
  { log, reader, delivery, connections }: Realtime,
): Background {
  const { options, database, broker, cluster, logger, closeLater } = platform;
  const deadLetters = closeLater(
    new DeadLetters({ options, database, broker, clock: cluster.clock, logger }),
  );
  reader.on('invalid-trigger', (...failure) => deadLetters.addLater(invalidTriggerLetter(...failure)));
  reader.on('unreadable', (...failure) => deadLetters.addLater(unreadableLetter(...failure)));
  deadLetters.onRetry('trigger', triggerRetry(log, options));
  const refused = new RefusedTriggers((letter) => deadLetters.addLater(letter), logger);

  const { webhookUrl: url, webhookEvents: events, offlineDelay } = options;
  const startReceipts = (webhooks?: Webhooks): Receipts =>
    closeLater(
      new Receipts({ options, reader, delivery, connections, webhooks, cluster, broker, database, logger }),
    );
  if (url === undefined) return { deadLetters, refused, webhooks: undefined, receipts: startReceipts() };
  const webhooks = closeLater(
    new Webhooks({
      url: () => options.webhookUrl!,
      options,
      connections,
      deadLetters,
      database,
      broker,
      logger,
    }),
  );
  const online = { cluster, webhooks, offlineDelay, broker, database, logger };
  if (events.some((event) => event.startsWith('user.')))
    closeLater(new OnlineReporter({ ...online, subject: onlineUsers(connections, events) }));
  if (events.includes('connection.closed'))
    closeLater(new OnlineReporter({ ...online, subject: openConnections(connections, logger) }));
  return { deadLetters, refused, webhooks, receipts: startReceipts(webhooks) };
}

export function startOutbox(
  { nodeId, options, logger, closeLater }: Platform,
  { log, reader }: Realtime,
  { deadLetters }: Background,
): OutboxDrainer | undefined {
  if (options.outboxUrl === undefined) return undefined;
  const drainer = closeLater(
    new OutboxDrainer({ url: () => options.outboxUrl!, nodeId, options, log, deadLetters, logger }),
  );
  reader.on('outbox-row', (triggerId) => drainer.sender.noteInLog(triggerId));
  return drainer;
}
