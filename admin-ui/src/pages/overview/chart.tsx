import './chart.css';
import type { SeriesPoint } from '@roomcast/shared/api';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import type uPlot from 'uplot';
import { formatClock, formatShort } from '../../lib/format.ts';
import { useTheme } from '../../lib/theme.ts';
import { createPlot } from './plot.ts';

interface Line {
  field: Exclude<keyof SeriesPoint, 'at'>;
  label: string;
  colour: number;
}

export interface ChartSpec {
  title: string;
  lines: [Line, ...Line[]];
  format: (value: number) => string;
  wholeNumbers: boolean;
}

export function Chart({ spec, points }: { spec: ChartSpec; points: SeriesPoint[] }): ReactNode {
  const { title, lines, format, wholeNumbers } = spec;
  const holder = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const [cursor, onCursor] = useState<number>();
  const theme = useTheme();

  useEffect(() => {
    const element = holder.current as HTMLDivElement;
    const colours = lines.map(({ colour }) => colour);
    const created = createPlot(element, { colours, formatTick: formatShort, wholeNumbers, onCursor });
    const observer = new ResizeObserver(() =>
      created.setSize({ width: element.clientWidth, height: element.clientHeight }),
    );
    observer.observe(element);
    plot.current = created;
    return () => {
      observer.disconnect();
      created.destroy();
    };
  }, [lines, wholeNumbers, theme]);

  useEffect(() => {
    plot.current?.setData([
      points.map(({ at }) => at),
      ...lines.map(({ field }) => points.map((point) => point[field])),
    ]);
  }, [points, lines, theme]);

  const pointed = cursor === undefined ? undefined : points[cursor];
  const shown = pointed ?? points.findLast((point) => point[lines[0].field] !== null);
  const peak = Math.max(0, ...points.map((point) => point[lines[0].field] ?? 0));
  const valueOf = ({ field }: Line): string => (shown?.[field] == null ? '–' : format(shown[field]));

  return (
    <section className="card chart" aria-label={title}>
      <header>
        <div className="row">
          <h2>{title}</h2>
          <span className="muted small push">
            {pointed ? formatClock(pointed.at) : `peak ${format(peak)}`}
          </span>
        </div>
        <div className="chart-values">
          {lines.map((line, index) => (
            <span key={line.field} data-series={line.colour}>
              {index === 0 ? <strong>{valueOf(line)}</strong> : <b>{valueOf(line)}</b>}
              {lines.length > 1 && <i className="swatch" />}
              <span className="muted small">{line.label}</span>
            </span>
          ))}
        </div>
      </header>
      <div
        ref={holder}
        className="chart-plot"
        role="img"
        aria-label={`${title} over the last 15 minutes, at most ${format(peak)}`}
      />
    </section>
  );
}
