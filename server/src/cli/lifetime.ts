import type { Logger } from '../platform/logger.ts';

/** Shuts down gracefully on SIGTERM or SIGINT, and at once on a second one or a fatal error. */
export function runUntilStopped(close: () => Promise<void>, logger: Logger): void {
  function crash(error: unknown): never {
    logger.fatal({ err: error }, 'stopping after a fatal error');
    process.exit(1);
  }
  process.on('uncaughtException', crash);

  let firstSignalAt: number | undefined;
  for (const signal of ['SIGTERM', 'SIGINT'] as const) {
    process.on(signal, () => {
      if (firstSignalAt === undefined) {
        firstSignalAt = performance.now();
        logger.info({ signal }, 'shutting down');
        close().then(() => process.exit(0), crash);
      } else if (performance.now() - firstSignalAt > 500) {
        // Under npm one Ctrl-C arrives twice: from the terminal, and passed on.
        process.exit(1);
      }
    });
  }
}
