import { pino, type Logger } from 'pino';
import { build as prettyStream } from 'pino-pretty';

export type { Logger };

interface LoggerOptions {
  readonly logLevel: string;
  readonly logFormat: 'auto' | 'json' | 'pretty';
}

export function createLogger({ logLevel, logFormat }: LoggerOptions): Logger {
  const isPretty = logFormat === 'pretty' || (logFormat === 'auto' && process.stdout.isTTY);
  return pino(
    {
      level: logLevel,
      formatters: { level: (level) => ({ level }) },
      timestamp: pino.stdTimeFunctions.isoTime,
    },
    isPretty
      ? prettyStream({ sync: true, singleLine: true, ignore: 'pid,hostname', translateTime: 'SYS:HH:MM:ss' })
      : pino.destination({ sync: true }),
  );
}

const WARNINGS_PER_PERIOD = 20;
const PERIOD_MS = 10_000;

export type Warn = (fields: object, message: string) => void;

/** For warnings that outsiders can cause: a flood of them is counted, not written. */
export function throttledWarn(logger: Logger): Warn {
  let periodEnd = 0;
  let written = 0;
  let omitted = 0;
  return (fields, message) => {
    const now = Date.now();
    if (now >= periodEnd) [periodEnd, written] = [now + PERIOD_MS, 0];
    if (++written > WARNINGS_PER_PERIOD) {
      omitted++;
      return;
    }
    logger.warn(omitted > 0 ? { ...fields, omitted_before: omitted } : fields, message);
    omitted = 0;
  };
}

/** Writes one step of a connection or a trigger. Its fields are ids and counts, never a credential or a payload. */
export type Trace = (fields: object, step: string) => void;

/** Undefined unless the level is debug. Call it as `trace?.(…)`, so that the fields are not even built when it is off. */
export function tracer(logger: Logger): Trace | undefined {
  return logger.isLevelEnabled('debug') ? (fields, step) => logger.debug(fields, step) : undefined;
}
