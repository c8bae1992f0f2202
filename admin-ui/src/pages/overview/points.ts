import type { SeriesPoint } from '@roomcast/shared/api';

export const WINDOW_MS = 15 * 60_000;
const SHORTEST_SPAN_MS = 60_000;
/** More points than this turn a chart's line into a smear. */
const MOST_DRAWN = 120;

export type Measure = Exclude<keyof SeriesPoint, 'at'>;

/** Joins two runs of points by time, the second winning, and keeps the last 15 minutes. */
export function mergePoints(older: readonly SeriesPoint[], newer: readonly SeriesPoint[]): SeriesPoint[] {
  const byTime = new Map([...older, ...newer].map((point) => [point.at, point]));
  const points = [...byTime.values()].sort((a, b) => a.at - b.at);
  return lastPoints(points, WINDOW_MS);
}

export function lastPoints(points: readonly SeriesPoint[], spanMs: number): SeriesPoint[] {
  const start = (points.at(-1)?.at ?? 0) - spanMs;
  return points.filter(({ at }) => at >= start);
}

/** The times that a chart shows. A young cluster's short history fills it, rather than a sliver of it. */
export function timeRange(first = 0, last = 0): [number, number] {
  return [Math.min(first, last - SHORTEST_SPAN_MS), last];
}

function combine(values: number[], how: 'mean' | 'max'): number | null {
  if (values.length === 0) return null;
  return how === 'max' ? Math.max(...values) : values.reduce((sum, value) => sum + value) / values.length;
}

/**
 * Columns to draw: the times, then each line. Neighbouring points are combined in steps that are fixed in time,
 * so that a line slides along without changing its shape.
 */
export function columnsOf(
  points: readonly SeriesPoint[],
  lines: readonly { measure: Measure; combine: 'mean' | 'max' }[],
): [times: number[], ...lines: (number | null)[][]] {
  const [start, end] = timeRange(points[0]?.at, points.at(-1)?.at);
  const stepMs = Math.ceil((end - start) / MOST_DRAWN / 1000) * 1000;
  const byStep = new Map<number, SeriesPoint[]>();
  for (const point of points) {
    const step = Math.floor(point.at / stepMs);
    byStep.set(step, [...(byStep.get(step) ?? []), point]);
  }
  const steps = [...byStep.values()];
  return [
    steps.map((step) => step.at(-1)?.at ?? 0),
    ...lines.map((line) =>
      steps.map((step) =>
        combine(
          step.flatMap((point) => point[line.measure] ?? []),
          line.combine,
        ),
      ),
    ),
  ];
}
