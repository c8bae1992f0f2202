import './overview.css';
import type { ReactNode } from 'react';
import { SelectFilter } from '../../components/filters.tsx';
import { Page } from '../../components/layout.tsx';
import { Loaded } from '../../components/states.tsx';
import { formatAmount, formatCount, formatDuration } from '../../lib/format.ts';
import { useUrlState } from '../../lib/url-state.ts';
import { Chart, type ChartSpec } from './chart.tsx';
import { HealthCard } from './health.tsx';
import { NodesCard } from './nodes.tsx';
import { lastPoints, WINDOW_MS } from './points.ts';
import { useOverview } from './use-overview.ts';

const COUNT = { format: formatCount, wholeNumbers: true };
const RATE = { format: formatAmount, wholeNumbers: false };

const CHARTS: ChartSpec[] = [
  {
    title: 'Connections',
    ...COUNT,
    lines: [{ measure: 'connections', combine: 'max', label: 'open', colour: 1 }],
  },
  {
    title: 'Triggers',
    ...RATE,
    lines: [{ measure: 'triggers_per_second', combine: 'mean', label: 'a second', colour: 2 }],
  },
  {
    title: 'Deliveries',
    ...RATE,
    lines: [{ measure: 'deliveries_per_second', combine: 'mean', label: 'a second', colour: 2 }],
  },
  {
    title: 'Delivery delay',
    format: formatDuration,
    wholeNumbers: false,
    isOccasional: true,
    lines: [
      { measure: 'delay_mean_ms', combine: 'mean', label: 'mean', colour: 1 },
      { measure: 'delay_max_ms', combine: 'max', label: 'worst', colour: 3 },
    ],
  },
  {
    title: 'Queue depth',
    ...COUNT,
    lines: [{ measure: 'queue_depth', combine: 'max', label: 'waiting', colour: 3 }],
  },
  {
    title: 'Dead letters',
    ...COUNT,
    lines: [{ measure: 'dead_letters', combine: 'max', label: 'unresolved', colour: 4 }],
  },
];

const RANGES = [
  ['5', 'Last 5 minutes'],
  ['1', 'Last minute'],
] as const;

export function OverviewPage(): ReactNode {
  const spanMs = Number(useUrlState().params.minutes) * 60_000 || WINDOW_MS;
  const range = <SelectFilter name="minutes" label="Time range" any="Last 15 minutes" options={RANGES} />;
  return (
    <Page title="Overview" lead="The whole cluster, live." actions={range}>
      <Loaded query={useOverview()}>
        {(overview) => (
          <>
            <HealthCard overview={overview} />
            <div className="charts">
              {CHARTS.map((spec) => (
                <Chart key={spec.title} spec={spec} points={lastPoints(overview.points, spanMs)} />
              ))}
            </div>
            <NodesCard overview={overview} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
