import type { DeadLetterSummary } from '@roomcast/shared/api';
import { useState, type ReactNode } from 'react';
import { MAX_PAGE_SIZE } from '../../api/constants.ts';
import { useIsAdmin } from '../../api/session.ts';
import { DataTable, RowLink, type Column, type Selection } from '../../components/data-table.tsx';
import { Ago } from '../../components/layout.tsx';
import { Badge } from '../../components/tone.tsx';
import { formatBytes, formatCount, shorten } from '../../lib/format.ts';
import { useUrlState } from '../../lib/url-state.ts';
import { BulkButtons } from './bulk.tsx';
import { categoryName, FILTERS, SOURCE_NAMES } from './vocabulary.ts';

function Letter({ letter }: { letter: DeadLetterSummary }): ReactNode {
  return (
    <div className="letter">
      <span className="clamp">
        <RowLink id={letter.id}>{letter.reason}</RowLink>
      </span>
      <code className="one-line muted">
        {letter.message_id && <strong>{shorten(letter.message_id, 60)} </strong>}
        {letter.body_encoding
          ? `(${formatBytes(letter.body_bytes)}, not UTF-8)`
          : shorten(letter.body, 200) || '(empty)'}
      </code>
    </div>
  );
}

const COLUMNS: Column<DeadLetterSummary>[] = [
  { title: 'Reason and body', cell: (letter) => <Letter letter={letter} /> },
  {
    title: 'Category',
    wideOnly: true,
    cell: ({ category }) => <Badge tone="critical">{shorten(categoryName(category), 32)}</Badge>,
  },
  {
    title: 'Source',
    wideOnly: true,
    cell: ({ source, origin }) => (
      <div className="nowrap">
        {SOURCE_NAMES[source]}
        <p className="muted small">{shorten(origin, 28)}</p>
      </div>
    ),
  },
  { title: 'Attempts', numeric: true, wideOnly: true, cell: ({ attempts }) => formatCount(attempts) },
  { title: 'Failed', numeric: true, cell: ({ failed_at }) => <Ago time={failed_at} /> },
];

/** The ticked rows, across pages. One request can name only so many. */
function useSelection(): Selection {
  const [ids, setIds] = useState<ReadonlySet<string>>(new Set());
  return {
    ids,
    set: (changed, selected) =>
      setIds(
        new Set(
          selected
            ? [...new Set([...ids, ...changed])].slice(0, MAX_PAGE_SIZE)
            : [...ids].filter((id) => !changed.includes(id)),
        ),
      ),
  };
}

function BulkBar({ selection, rows }: { selection: Selection; rows: DeadLetterSummary[] }): ReactNode {
  const filter = useUrlState().pick(FILTERS);
  const ids = [...selection.ids];
  const clear = (): void => selection.set(ids, false);
  return (
    <div className="card-bar bulk-bar row">
      {ids.length > 0 ? (
        <>
          <strong className="small">{formatCount(ids.length)} selected</strong>
          <button className="text-button small" onClick={clear}>
            Clear
          </button>
        </>
      ) : (
        <span className="muted small">Select some, or act on all that match the filters.</span>
      )}
      <div className="row push">
        <BulkButtons
          actions={['retry', 'archive', 'discard']}
          target={ids.length > 0 ? { ids } : { filter }}
          suffix={ids.length > 0 ? undefined : 'all'}
          samples={rows}
          onStarted={clear}
        />
      </div>
    </div>
  );
}

export function LetterTable({ rows }: { rows: DeadLetterSummary[] }): ReactNode {
  const selection = useSelection();
  const isAdmin = useIsAdmin();
  return (
    <>
      {isAdmin && <BulkBar selection={selection} rows={rows} />}
      <DataTable
        label="Dead letters"
        columns={COLUMNS}
        rows={rows}
        rowId={({ id }) => id}
        selection={isAdmin ? selection : undefined}
      />
    </>
  );
}
