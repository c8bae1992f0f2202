// What a channel is due to be told, given what it has been told.
import { alert as alertSchema, type Alert } from '@roomcast/shared/api';
import { z } from 'zod';
import type { Watcher } from './watcher.ts';

/** What one channel has been told about one alert. Times are milliseconds since 1970. */
export const told = z.object({
  channel: z.string(),
  /** As it was last sent. */
  alert: alertSchema,
  /** The latest message at each level. Empty after a notice of recovery. */
  levels: z.partialRecord(
    alertSchema.shape.level,
    z.object({ at: z.number(), value: z.number().nullable() }),
  ),
  recoveredAt: z.number().optional(),
  /** Rises with every change, so that nodes agree on which is the later. */
  changedAt: z.number(),
});
export type Told = z.infer<typeof told>;

export interface News {
  readonly alert: Alert;
  readonly isRecovery: boolean;
}

function isDue({ kind, level, value }: Alert, before: Told | undefined, periodStart: number): boolean {
  const last = before?.levels[level];
  if (!last || last.at <= periodStart) return true;
  const isCount = kind === 'dead-letters' || kind === 'queue-depth';
  return isCount && value !== null && value >= 2 * (last.value ?? 0);
}

/**
 * An alert that returns after a notice of recovery is news at once, so the last word is never a false all-clear.
 * A condition that comes and goes is kept quiet by allowing one such notice in a period.
 */
export function dueNews(watcher: Watcher, history: ReadonlyMap<string, Told>, periodStart: number): News[] {
  const raised = watcher.confirmed.filter((alert) => isDue(alert, history.get(alert.id), periodStart));
  const recovered = [...history.values()].filter(
    ({ alert, levels, recoveredAt = -Infinity }) =>
      alert.level in levels && recoveredAt <= periodStart && watcher.isOver(alert),
  );
  return [
    ...raised.map((alert) => ({ alert, isRecovery: false })),
    ...recovered.map(({ alert }) => ({ alert, isRecovery: true })),
  ];
}

export function afterTelling(channel: string, news: News, before: Told | undefined, now: number): Told {
  const { alert, isRecovery } = news;
  return {
    channel,
    alert,
    levels: isRecovery ? {} : { ...before?.levels, [alert.level]: { at: now, value: alert.value } },
    recoveredAt: isRecovery ? now : before?.recoveredAt,
    changedAt: Math.max(now, (before?.changedAt ?? 0) + 1),
  };
}
