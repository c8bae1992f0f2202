// What a channel is due to be told, given what it has been told, and in which words.
import { alert as alertSchema, type Alert } from '@roomcast/shared/api';
import { z } from 'zod';
import type { AlertTracker } from './tracker.ts';

/** What one channel has been told about one alert. Times are milliseconds since 1970. */
export const sentAlert = z.object({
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
export type SentAlert = z.infer<typeof sentAlert>;

export interface News {
  readonly alert: Alert;
  readonly isRecovery: boolean;
}

function isDue({ kind, level, value }: Alert, before: SentAlert | undefined, periodStart: number): boolean {
  const last = before?.levels[level];
  if (!last || last.at <= periodStart) return true;
  const isCount = kind === 'dead-letters' || kind === 'queue-depth';
  return isCount && value !== null && value >= 2 * (last.value ?? 0);
}

/**
 * An alert that returns after a notice of recovery is news at once, so the last word is never a false all-clear.
 * A condition that comes and goes is kept quiet by allowing one such notice in a period.
 */
export function dueNews(
  tracker: AlertTracker,
  history: ReadonlyMap<string, SentAlert>,
  periodStart: number,
): News[] {
  const raised = tracker.confirmed.filter((alert) => isDue(alert, history.get(alert.id), periodStart));
  const recovered = [...history.values()].filter(
    ({ alert, levels, recoveredAt = -Infinity }) =>
      alert.level in levels && recoveredAt <= periodStart && tracker.isOver(alert),
  );
  return [
    ...raised.map((alert) => ({ alert, isRecovery: false })),
    ...recovered.map(({ alert }) => ({ alert, isRecovery: true })),
  ];
}

export function afterSending(
  channel: string,
  news: News,
  before: SentAlert | undefined,
  now: number,
): SentAlert {
  const { alert, isRecovery } = news;
  return {
    channel,
    alert,
    levels: isRecovery ? {} : { ...before?.levels, [alert.level]: { at: now, value: alert.value } },
    recoveredAt: isRecovery ? now : before?.recoveredAt,
    changedAt: Math.max(now, (before?.changedAt ?? 0) + 1),
  };
}

export interface AlertMessage {
  /** One line. */
  readonly subject: string;
  readonly text: string;
}

const RECOVERIES: Record<Exclude<Alert['kind'], 'health'>, string> = {
  'dead-letters': 'The dead letters are within their limits again',
  'queue-depth': 'The queue is within its limits again',
  'log-lag': 'Every node has caught up with the log',
  'broker-away': 'RabbitMQ is back',
};

function headline({ alert, isRecovery }: News): string {
  const { id, kind, level, message } = alert;
  if (!isRecovery) return `${level}: ${message}`;
  return `recovered: ${kind === 'health' ? `${id.replace('health:', '')} is ok again` : RECOVERIES[kind]}`;
}

function detail({ alert, isRecovery }: News): string {
  return isRecovery ? `The last alert was: ${alert.message}` : `Since ${alert.since}. ${alert.advice}.`;
}

/** All that is due goes into one message, with the first as its subject. */
export function writeMessage(clusterName: string, news: readonly News[]): AlertMessage {
  const titles = news.map((item) => `${clusterName} ${headline(item)}`.replace(/\s+/g, ' '));
  return {
    subject: `${titles[0]}${news.length > 1 ? ` (and ${news.length - 1} more)` : ''}`,
    text: news.map((item, index) => `${titles[index]}\n${detail(item)}`).join('\n\n'),
  };
}
