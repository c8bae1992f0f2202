import type { Core } from '../core.ts';
import type { Operations } from '../management/operations.ts';
import type { Database } from '../storage/database.ts';
import { DeadLetters } from './dead-letters.ts';
import { monitor } from './monitoring.ts';
import { addActingRoutes } from './routes/acting.ts';
import { addReadingRoutes } from './routes/reading.ts';
import { invalidTriggerLetter, triggerRetry } from './sources/invalid-triggers.ts';

/** Joins the dead letters to the log and to the operators' API. */
export function startDeadLetters(core: Core, ops: Operations, database: Database): DeadLetters {
  const { settings, broker, logger } = core;
  const letters = new DeadLetters({ settings, database, broker, logger });
  core.events.on('invalid-trigger', (...failure) => letters.outbox.put(invalidTriggerLetter(...failure)));
  letters.onRetry('trigger', triggerRetry(core.log, settings));
  addReadingRoutes(ops.api, letters);
  addActingRoutes(ops, letters);
  monitor(ops, letters, `${settings.prefix}.dead-letters`);
  return letters;
}
