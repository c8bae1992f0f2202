import type { NodeStatus, Overview } from '@roomcast/shared/api';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { DataTable, type Column } from '../../components/data-table.tsx';
import { Card } from '../../components/layout.tsx';
import { MissingNodes } from '../../components/paged-list.tsx';
import { Badge, Status } from '../../components/tone.tsx';
import { formatBytes, formatCount, formatDuration, humanize } from '../../lib/format.ts';
import { links } from '../../lib/links.ts';

const COLUMNS: Column<NodeStatus>[] = [
  {
    title: 'Node',
    cell: (node) => (
      <div className="row">
        <Link
          className="row-link"
          href={links.connections({ node: node.id })}
          title={`${node.hostname}, process ${node.pid}`}
        >
          {node.id}
        </Link>
        {node.leader && <Badge>leader</Badge>}
      </div>
    ),
  },
  { title: 'Host', wideOnly: true, cell: (node) => <span className="wrap">{node.hostname}</span> },
  {
    title: 'State',
    cell: ({ state }) => <Status tone={state === 'ready' ? 'ok' : 'warning'}>{humanize(state)}</Status>,
  },
  { title: 'Connections', numeric: true, wideOnly: true, cell: (node) => formatCount(node.connections) },
  { title: 'Rooms', numeric: true, wideOnly: true, cell: (node) => formatCount(node.rooms) },
  { title: 'Lag', numeric: true, cell: (node) => formatDuration(node.lag_ms) },
  { title: 'Memory', numeric: true, cell: (node) => formatBytes(node.memory_bytes) },
  { title: 'CPU', numeric: true, wideOnly: true, cell: (node) => `${formatCount(node.cpu_percent)}%` },
  {
    title: 'Loop delay',
    numeric: true,
    wideOnly: true,
    cell: (node) => formatDuration(node.event_loop_delay_ms),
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
