import type { ConnectionSummary } from '@roomcast/shared/api';
import { Cable } from 'lucide-react';
import type { ReactNode } from 'react';
import { useList, usePolled } from '../../api/queries.ts';
import { DataTable, RowLink, type Column } from '../../components/data-table.tsx';
import { FilterChips } from '../../components/filter-chips.tsx';
import { SearchFilter, SelectFilter } from '../../components/filters.tsx';
import { Ago, Page } from '../../components/layout.tsx';
import { NodeName } from '../../components/node-name.tsx';
import { PagedList } from '../../components/paged-list.tsx';
import { Placeholder } from '../../components/states.tsx';
import { TimelineLink } from '../../components/timeline-link.tsx';
import { Badge } from '../../components/tone.tsx';
import { formatBytes, formatCount } from '../../lib/format.ts';
import { PROTOCOL_NAMES } from '../../lib/protocol-names.ts';
import { useUrlState } from '../../lib/url-state.ts';
import { ConnectionDrawer } from './drawer.tsx';

const FILTERS = ['search', 'user', 'room', 'protocol', 'node'];
const NODES_POLL_MS = 30_000;

const COLUMNS: Column<ConnectionSummary>[] = [
  {
    title: 'User',
    cell: ({ id, user_id }) => (
      <>
        <RowLink id={id}>{user_id ?? <span className="muted">No user id</span>}</RowLink>{' '}
        <TimelineLink user={user_id} />
      </>
    ),
  },
  { title: 'Connection', wideOnly: true, cell: ({ id }) => <code className="muted">{id}</code> },
  {
    title: 'Protocol',
    cell: ({ protocol, transport }) => (
      <Badge tone={protocol === 'socket.io' ? 'accent' : 'neutral'}>
        {PROTOCOL_NAMES[protocol]}
        {transport === 'polling' && ', polling'}
      </Badge>
    ),
  },
  { title: 'Address', wideOnly: true, cell: ({ address }) => address },
  { title: 'Node', wideOnly: true, cell: ({ node }) => <NodeName id={node} /> },
  { title: 'Subscriptions', numeric: true, cell: (row) => formatCount(row.subscription_count) },
  {
    title: 'Waiting',
    numeric: true,
    wideOnly: true,
    cell: ({ bytes_waiting: bytes }) =>
      bytes > 0 ? <Badge tone="warning">{formatBytes(bytes)}</Badge> : <span className="muted">0 B</span>,
  },
  { title: 'Connected', numeric: true, wideOnly: true, cell: (row) => <Ago time={row.connected_at} /> },
];

const EMPTY = (
  <Placeholder icon={Cable} title="Nobody is connected">
    Clients appear here as soon as your API admits them, over Socket.IO or at <code>/ws/</code>.
  </Placeholder>
);

export function ConnectionsPage(): ReactNode {
  const { open } = useUrlState().params;
  const list = useList('GET /connections', FILTERS);
  const nodes = usePolled('GET /nodes', { everyMs: NODES_POLL_MS }).data?.data ?? [];
  return (
    <Page
      title="Connections"
      lead="Who is connected, on every node and every protocol."
      count={list.data?.meta.total}
    >
      <div className="card">
        <div className="card-bar row" role="search">
          <SearchFilter name="search" label="Search connections" placeholder="User, id, address or browser" />
          <SelectFilter
            name="protocol"
            label="Protocol"
            any="Both protocols"
            options={Object.entries(PROTOCOL_NAMES)}
          />
          <SelectFilter
            name="node"
            label="Node"
            any="All nodes"
            options={nodes.map(({ id, hostname }) => [id, `${hostname} (${id})`])}
          />
          <FilterChips names={['user', 'room']} />
        </div>
        <PagedList query={list} filters={FILTERS} empty={EMPTY}>
          {(rows) => <DataTable label="Connections" columns={COLUMNS} rows={rows} rowId={({ id }) => id} />}
        </PagedList>
      </div>
      {open && <ConnectionDrawer key={open} id={open} />}
    </Page>
  );
}
