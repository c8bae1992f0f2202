import type { SeriesPoint } from '@roomcast/shared/api';

export const WINDOW_MS = 15 * 60_000;

/** Joins two runs of points by time, the second winning, and keeps the last 15 minutes. */
export function mergePoints(older: readonly SeriesPoint[], newer: readonly SeriesPoint[]): SeriesPoint[] {
  const byTime = new Map([...older, ...newer].map((point) => [point.at, point]));
  const points = [...byTime.values()].sort((a, b) => a.at - b.at);
  const start = (points.at(-1)?.at ?? 0) - WINDOW_MS;
  return points.filter(({ at }) => at >= start);
}
