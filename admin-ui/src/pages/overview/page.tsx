import './overview.css';
import type { ReactNode } from 'react';
import { Page } from '../../components/layout.tsx';
import { Loaded } from '../../components/states.tsx';
import { formatAmount, formatCount, formatDuration } from '../../lib/format.ts';
import { Chart, type ChartSpec } from './chart.tsx';
import { HealthCard } from './health.tsx';
import { NodesCard } from './nodes.tsx';
import { useOverview } from './use-overview.ts';

const COUNT = { format: formatCount, wholeNumbers: true };
const RATE = { format: formatAmount, wholeNumbers: false };

const CHARTS: ChartSpec[] = [
  { title: 'Connections', ...COUNT, lines: [{ field: 'connections', label: 'open', colour: 1 }] },
  { title: 'Triggers', ...RATE, lines: [{ field: 'triggers_per_second', label: 'a second', colour: 2 }] },
  { title: 'Deliveries', ...RATE, lines: [{ field: 'deliveries_per_second', label: 'a second', colour: 2 }] },
  {
    title: 'Delivery delay',
    format: formatDuration,
    wholeNumbers: false,
    lines: [
      { field: 'delay_mean_ms', label: 'mean', colour: 1 },
      { field: 'delay_max_ms', label: 'worst', colour: 3 },
    ],
  },
  { title: 'Queue depth', ...COUNT, lines: [{ field: 'queue_depth', label: 'waiting', colour: 3 }] },
  { title: 'Dead letters', ...COUNT, lines: [{ field: 'dead_letters', label: 'unresolved', colour: 4 }] },
];

export function OverviewPage(): ReactNode {
  return (
    <Page title="Overview" lead="The whole cluster, over the last 15 minutes.">
      <Loaded query={useOverview()}>
        {(overview) => (
          <>
            <HealthCard overview={overview} />
            <div className="charts">
              {CHARTS.map((spec) => (
                <Chart key={spec.title} spec={spec} points={overview.points} />
              ))}
            </div>
            <NodesCard overview={overview} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
