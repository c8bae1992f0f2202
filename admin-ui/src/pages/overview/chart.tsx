import './chart.css';
import type { SeriesPoint } from '@roomcast/shared/api';
import { useEffect, useMemo, useRef, useState, type ReactNode } from 'react';
import type uPlot from 'uplot';
import { formatClock, formatShort } from '../../lib/format.ts';
import { useTheme } from '../../lib/theme.ts';
import { createPlot } from './plot.ts';
import { columnsOf, type Measure } from './points.ts';

interface Line {
  measure: Measure;
  combine: 'mean' | 'max';
  label: string;
  colour: number;
}

export interface ChartSpec {
  title: string;
  lines: [Line, ...Line[]];
  format: (value: number) => string;
  wholeNumbers: boolean;
  /** A point without a value had nothing to measure. In other charts it is unknown, and leaves a gap. */
  isOccasional?: boolean;
}

const UNKNOWN = 'unknown';

export function Chart({ spec, points }: { spec: ChartSpec; points: SeriesPoint[] }): ReactNode {
  const { title, lines, format, wholeNumbers, isOccasional = false } = spec;
  const holder = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const [cursor, onCursor] = useState<number>();
  const theme = useTheme();
  const columns = useMemo(() => columnsOf(points, lines), [points, lines]);

  useEffect(() => {
    const element = holder.current as HTMLDivElement;
    const colours = lines.map(({ colour }) => colour);
    const created = createPlot(element, {
      colours,
      formatTick: formatShort,
      wholeNumbers,
      spanGaps: isOccasional,
      onCursor,
    });
    const observer = new ResizeObserver(() =>
      created.setSize({ width: element.clientWidth, height: element.clientHeight }),
    );
    observer.observe(element);
    plot.current = created;
    return () => {
      observer.disconnect();
      created.destroy();
    };
  }, [lines, wholeNumbers, isOccasional, theme]);

  useEffect(() => plot.current?.setData(columns), [columns, theme]);

  const pointedAt = cursor === undefined ? undefined : columns[0][cursor];
  const latest = isOccasional ? points.findLast((point) => point[lines[0].measure] !== null) : points.at(-1);
  const known = points.flatMap((point) => lines.flatMap(({ measure }) => point[measure] ?? []));
  const nothing = isOccasional ? '–' : UNKNOWN;
  const peak = known.length > 0 ? format(Math.max(...known)) : nothing;

  function valueOf({ measure }: Line, index: number): string {
    const value = cursor === undefined ? latest?.[measure] : columns[index + 1]?.[cursor];
    return value == null ? nothing : format(value);
  }

  return (
    <section className="card chart" aria-label={title}>
      <header>
        <div className="row">
          <h2>{title}</h2>
          <span className="muted small push">{pointedAt ? formatClock(pointedAt) : `peak ${peak}`}</span>
        </div>
        <div className="chart-values">
          {lines.map((line, index) => (
            <span key={line.measure} data-series={line.colour}>
              <strong>{valueOf(line, index)}</strong> {lines.length > 1 && <i className="swatch" />}
              {valueOf(line, index) !== UNKNOWN && <span className="muted small">{line.label}</span>}
            </span>
          ))}
        </div>
      </header>
      <div
        ref={holder}
        className="chart-plot"
        role="img"
        aria-label={`${title} over time, at most ${peak}`}
      />
    </section>
  );
}
