import './sparkline.css';
import type { ReactNode } from 'react';
import type { Tone } from '../../components/tone.tsx';

interface SparklineProps {
  values: number[];
  tone: Tone;
  format: (value: number) => string;
}

/** A trend without axes, scaled from zero to its highest value. */
export function Sparkline({ values, tone, format }: SparklineProps): ReactNode {
  const peak = Math.max(0, ...values);
  const width = Math.max(1, values.length - 1);
  const points = values.map((value, index) => `${index},${(1 - value / (peak || 1)).toFixed(3)}`).join(' ');
  return (
    <svg
      className="sparkline"
      data-tone={tone}
      viewBox={`0 0 ${width} 1`}
      preserveAspectRatio="none"
      role="img"
    >
      <title>{`From ${format(values[0] ?? 0)} to ${format(values.at(-1) ?? 0)}, at most ${format(peak)}`}</title>
      <polygon points={`0,1 ${points} ${width},1`} />
      <polyline points={points} />
    </svg>
  );
}
