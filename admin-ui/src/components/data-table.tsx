import { tableFeatures, useTable, type ColumnDef, type RowData } from '@tanstack/react-table';
import { ArrowDown, ArrowUp, ChevronsUpDown } from 'lucide-react';
import { useMemo, type MouseEvent, type ReactNode } from 'react';
import { Link } from 'wouter';
import { noteAim } from '../lib/aim.ts';
import { useUrlState } from '../lib/url-state.ts';

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ReactNode;
  numeric?: boolean;
  /** Left out at phone width. */
  wideOnly?: boolean;
  /** The value of the `sort` parameter that orders by this column. The server sorts. */
  sort?: string;
}

export interface Selection {
  ids: ReadonlySet<string>;
  set: (ids: string[], selected: boolean) => void;
}

interface Sorting {
  sort: string;
  isAscending: boolean;
}

interface DataTableProps<Row> {
  label: string;
  columns: Column<Row>[];
  rows: Row[];
  rowId: (row: Row) => string;
  sorting?: Sorting;
  selection?: Selection;
}

const features = tableFeatures({});

const ORDERS = {
  asc: { name: 'ascending', reverse: 'desc', icon: <ArrowUp /> },
  desc: { name: 'descending', reverse: 'asc', icon: <ArrowDown /> },
} as const;

function classOf<Row>(column: Column<Row> | undefined): string {
  return `${column?.numeric ? 'numeric' : ''} ${column?.wideOnly ? 'wide-only' : ''}`;
}

/** A click anywhere in a row follows its link, unless it hit a control or selected some text. */
function followRowLink(event: MouseEvent<HTMLElement>): void {
  if ((event.target as Element).closest('a, button, .tick') || getSelection()?.toString()) return;
  event.currentTarget.querySelector<HTMLElement>('.row-link')?.click();
}

/** The link that opens a row's drawer. */
export function RowLink({ id, children }: { id: string; children: ReactNode }): ReactNode {
  return (
    <Link className="row-link" href={useUrlState().hrefWith({ open: id })}>
      {children}
    </Link>
  );
}

function Tick({ ids, label, selection }: { ids: string[]; label: string; selection: Selection }): ReactNode {
  const checked = ids.every((id) => selection.ids.has(id));
  return (
    <input
      type="checkbox"
      aria-label={label}
      checked={checked}
      onChange={() => selection.set(ids, !checked)}
    />
  );
}

function Heading<Row>({ column, sorting }: { column: Column<Row>; sorting?: Sorting }): ReactNode {
  const { filter } = useUrlState();
  const { title, sort } = column;
  if (!sorting || !sort)
    return (
      <th scope="col" className={classOf(column)}>
        {title}
      </th>
    );
  const order = sort === sorting.sort ? ORDERS[sorting.isAscending ? 'asc' : 'desc'] : undefined;
  return (
    <th scope="col" className={classOf(column)} aria-sort={order?.name}>
      <button onClick={() => filter({ sort, order: order?.reverse })}>
        {title}
        {order?.icon ?? <ChevronsUpDown />}
      </button>
    </th>
  );
}

export function DataTable<Row extends RowData>({
  label,
  columns,
  rows,
  rowId,
  sorting,
  selection,
}: DataTableProps<Row>): ReactNode {
  const definitions = useMemo(
    () =>
      columns.map(({ title, cell }): ColumnDef<typeof features, Row> => ({
        id: title,
        cell: ({ row }) => cell(row.original),
      })),
    [columns],
  );
  const table = useTable({ features, columns: definitions, data: rows, getRowId: rowId });

  return (
    <div className="table-scroll" tabIndex={0} role="group" aria-label={label}>
      <table className="data" aria-label={label}>
        <thead>
          <tr>
            {selection && (
              <th className="tick">
                <Tick ids={rows.map(rowId)} label="Select this page" selection={selection} />
              </th>
            )}
            {columns.map((column) => (
              <Heading key={column.title} column={column} sorting={sorting} />
            ))}
          </tr>
        </thead>
        <tbody onPointerMove={noteAim}>
          {table.getRowModel().rows.map((row) => (
            <tr key={row.id} onClick={followRowLink}>
              {selection && (
                <td className="tick">
                  <Tick ids={[row.id]} label={`Select ${row.id}`} selection={selection} />
                </td>
              )}
              {row.getAllCells().map((cell, index) => (
                <td key={cell.id} className={classOf(columns[index])}>
                  <table.FlexRender cell={cell} />
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
