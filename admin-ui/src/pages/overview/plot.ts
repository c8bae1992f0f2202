import uPlot from 'uplot';
import { formatClock } from '../../lib/format.ts';
import { timeRange } from './points.ts';

interface PlotOptions {
  /** For each line, the number of its `--series-N` colour. */
  colours: number[];
  formatTick: (value: number) => string;
  wholeNumbers: boolean;
  spanGaps: boolean;
  onCursor: (index: number | undefined) => void;
}

const FONT = '11px Inter, system-ui, sans-serif';
const MINUTE_MS = 60_000;
const WHOLE_STEPS = Array.from({ length: 10 }, (_, power) =>
  [1, 2, 5].map((digit) => digit * 10 ** power),
).flat();

/** A canvas can't read a CSS variable, so an element resolves it for the current theme. */
function resolveColour(element: HTMLElement, variable: string): string {
  element.style.color = `var(${variable})`;
  return getComputedStyle(element).color;
}

function fade(plot: uPlot, rgb: string): CanvasGradient {
  const gradient = plot.ctx.createLinearGradient(0, 0, 0, plot.ctx.canvas.height);
  gradient.addColorStop(0, rgb.replace(')', ', 0.28)'));
  gradient.addColorStop(0.85, rgb.replace(')', ', 0.02)'));
  return gradient;
}

/** A time chart that starts at zero and shares its cursor with the others. */
export function createPlot(
  element: HTMLElement,
  { colours, formatTick, wholeNumbers, spanGaps, onCursor }: PlotOptions,
): uPlot {
  const axis = { font: FONT, stroke: resolveColour(element, '--muted'), ticks: { show: false }, gap: 4 };
  const options: uPlot.Options = {
    width: element.clientWidth,
    height: element.clientHeight,
    ms: 1,
    padding: [10, 20, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, sync: { key: 'overview' }, points: { size: 6 } },
    scales: {
      x: { range: ({ data: [times] }) => timeRange(times[0], times[times.length - 1]) },
      y: { range: (_plot, _low, high) => [0, Math.max(high * 1.15, 1)] },
    },
    axes: [
      {
        ...axis,
        size: 24,
        space: 76,
        incrs: [0.25, 0.5, 1, 2, 5].map((minutes) => minutes * MINUTE_MS),
        grid: { show: false },
        values: (_plot, times, _axis, _space, step) =>
          times.map((time) => formatClock(time).slice(0, step < MINUTE_MS ? 8 : 5)),
      },
      {
        ...axis,
        size: 42,
        space: 26,
        ...(wholeNumbers && { incrs: WHOLE_STEPS }),
        grid: { stroke: resolveColour(element, '--line'), width: 1 },
        values: (_plot, values) => values.map(formatTick),
      },
    ],
    series: [
      {},
      ...colours.map((number, index): uPlot.Series => {
        const stroke = resolveColour(element, `--series-${number}`);
        return {
          stroke,
          width: 1.5,
          fill: index === 0 ? (plot) => fade(plot, stroke) : undefined,
          points: { show: false },
          spanGaps,
        };
      }),
    ],
    hooks: { setCursor: [(plot) => onCursor(plot.cursor.idx ?? undefined)] },
  };
  return new uPlot(options, [[], ...colours.map(() => [])], element);
}
