import './rooms.css';
import type { RoomSummary } from '@roomcast/shared/api';
import { Hash } from 'lucide-react';
import type { ReactNode } from 'react';
import { useList } from '../../api/queries.ts';
import { DataTable, RowLink, type Column } from '../../components/data-table.tsx';
import { SearchFilter } from '../../components/filters.tsx';
import { RoomChips } from '../../components/json.tsx';
import { Page } from '../../components/layout.tsx';
import { PagedList } from '../../components/paged-list.tsx';
import { Placeholder } from '../../components/states.tsx';
import { formatAmount } from '../../lib/format.ts';
import { useUrlState } from '../../lib/url-state.ts';
import { RoomDrawer } from './drawer.tsx';

const FILTERS = ['search', 'key', 'value'];

/** A figure, with a bar that compares it with the highest on the page. */
function Share({ value, highest }: { value: number; highest: number }): ReactNode {
  return (
    <span className="share">
      {formatAmount(value)}
      <span className="share-bar wide-only">
        <i style={{ width: `${(100 * value) / (highest || 1)}%` }} />
      </span>
    </span>
  );
}

interface Row extends RoomSummary {
  mostSubscriptions: number;
  highestRate: number;
}

function withHighest(rooms: RoomSummary[]): Row[] {
  const mostSubscriptions = Math.max(...rooms.map((room) => room.subscriptions));
  const highestRate = Math.max(...rooms.map((room) => room.triggers_per_minute));
  return rooms.map((room) => ({ ...room, mostSubscriptions, highestRate }));
}

const COLUMNS: Column<Row>[] = [
  {
    title: 'Room',
    sort: 'room',
    cell: ({ key }) => (
      <RowLink id={key}>
        <RoomChips json={key} />
      </RowLink>
    ),
  },
  {
    title: 'Subscriptions',
    sort: 'subscriptions',
    numeric: true,
    cell: (row) => <Share value={row.subscriptions} highest={row.mostSubscriptions} />,
  },
  {
    title: 'Triggers a minute',
    sort: 'rate',
    numeric: true,
    cell: (row) => <Share value={row.triggers_per_minute} highest={row.highestRate} />,
  },
];

const EMPTY = (
  <Placeholder icon={Hash} title="No room has a subscription">
    A room is listed for as long as someone is subscribed to it.
  </Placeholder>
);

export function RoomsPage(): ReactNode {
  const { open, sort = 'subscriptions', order } = useUrlState().params;
  const list = useList('GET /rooms', [...FILTERS, 'sort', 'order']);
  const isAscending = order ? order === 'asc' : sort === 'room';
  return (
    <Page
      title="Rooms"
      lead="What clients are subscribed to. Open a room to see its members and tail its triggers."
      count={list.data?.meta.total}
    >
      <div className="card">
        <div className="card-bar row" role="search">
          <SearchFilter name="search" label="Search rooms" />
          <SearchFilter name="key" label="Key" placeholder="Key: customer" />
          <SearchFilter name="value" label="Value" placeholder="Value: 42" />
        </div>
        <PagedList query={list} filters={FILTERS} empty={EMPTY}>
          {(rows) => (
            <DataTable
              label="Rooms"
              columns={COLUMNS}
              rows={withHighest(rows)}
              rowId={({ key }) => key}
              sorting={{ sort, isAscending }}
            />
          )}
        </PagedList>
      </div>
      {open && <RoomDrawer key={open} room={open} />}
    </Page>
  );
}
