import type { NodeStatus, Overview } from '@roomcast/shared/api';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { DataTable, type Column } from '../../components/data-table.tsx';
import { Card } from '../../components/layout.tsx';
import { MissingNodes } from '../../components/paged-list.tsx';
import { Badge, Status } from '../../components/tone.tsx';
import { formatBytes, formatCount, formatDuration, humanize } from '../../lib/format.ts';
import { links } from '../../lib/links.ts';

const orUnknown = (value: number | null, format: (value: number) => string): string =>
  value === null ? 'unknown' : format(value);

const COLUMNS: Column<NodeStatus>[] = [
  {
    title: 'Node',
    cell: (node) => (
      <div className="row">
        <Link className="row-link" href={links.connections({ node: node.id })} title={`Process ${node.pid}`}>
          <span className="wrap">{node.hostname}</span>
        </Link>
        {node.leader && <Badge>leader</Badge>}
      </div>
    ),
  },
  { title: 'Id', wideOnly: true, cell: (node) => node.id },
  {
    title: 'State',
    cell: ({ state }) => <Status tone={state === 'ready' ? 'ok' : 'warning'}>{humanize(state)}</Status>,
  },
  { title: 'Connections', numeric: true, wideOnly: true, cell: (node) => formatCount(node.connections) },
  { title: 'Rooms', numeric: true, wideOnly: true, cell: (node) => formatCount(node.rooms) },
  { title: 'Lag', numeric: true, cell: (node) => orUnknown(node.lag_ms, formatDuration) },
  { title: 'Memory', numeric: true, cell: (node) => formatBytes(node.memory_bytes) },
  {
    title: 'CPU',
    numeric: true,
    wideOnly: true,
    cell: (node) => orUnknown(node.cpu_percent, (value) => `${formatCount(value)}%`),
  },
  {
    title: 'Loop delay',
    numeric: true,
    wideOnly: true,
    cell: (node) => orUnknown(node.event_loop_delay_ms, formatDuration),
  },
  {
    title: 'Up for',
    numeric: true,
    wideOnly: true,
    cell: (node) => formatDuration(Math.max(0, Date.now() - Date.parse(node.started_at))),
  },
  { title: 'Version', numeric: true, wideOnly: true, cell: (node) => node.version },
];

export function NodesCard({ overview }: { overview: Overview }): ReactNode {
  return (
    <Card title="Nodes">
      <MissingNodes meta={overview} />
      <DataTable label="Nodes" columns={COLUMNS} rows={overview.nodes} rowId={({ id }) => id} />
    </Card>
  );
}
