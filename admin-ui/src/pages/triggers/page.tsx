import './triggers.css';
import { entranceName } from '@roomcast/shared';
import type { TriggerOutcome, TriggerSummary } from '@roomcast/shared/api';
import { Zap } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { usePolled } from '../../api/queries.ts';
import { DataTable, RowLink, type Column } from '../../components/data-table.tsx';
import { SearchFilter, SelectFilter } from '../../components/filters.tsx';
import { Page } from '../../components/layout.tsx';
import { PagedList } from '../../components/paged-list.tsx';
import { Placeholder } from '../../components/states.tsx';
import { Notice } from '../../components/tone.tsx';
import { TraceBadge } from '../../components/verdict.tsx';
import { formatClock, formatDate, formatDuration, humanize, shorten } from '../../lib/format.ts';
import { useUrlState } from '../../lib/url-state.ts';
import { roomProblem } from '../../lib/validate.ts';
import { TriggerDrawer } from './drawer.tsx';
import { FirstRoom, Preview, TriggerName } from './summary.tsx';

const FILTERS = ['search', 'room', 'outcome'];
const OUTCOMES: TriggerOutcome[] = ['accepted', 'duplicate', 'expired', 'invalid'];
/** A filter has the gateway go through its history. */
const SCAN_POLL_MS = 5000;

const COLUMNS: Column<TriggerSummary>[] = [
  {
    title: 'Id and data',
    cell: (trigger) => (
      <div className="trigger">
        <span className="one-line">
          <RowLink id={trigger.position}>
            <TriggerName trigger={trigger} />
          </RowLink>
        </span>
        <Preview trigger={trigger} />
      </div>
    ),
  },
  { title: 'Rooms', wideOnly: true, cell: (trigger) => <FirstRoom trigger={trigger} /> },
  { title: 'Outcome', cell: ({ outcome }) => <TraceBadge of={outcome} /> },
  {
    title: 'Came by',
    wideOnly: true,
    cell: ({ entrance, key_name: key }) => (
      <div className="nowrap">
        {shorten(entranceName(entrance), 28)}
        {key !== null && <p className="muted small">{shorten(key, 28)}</p>}
      </div>
    ),
  },
  {
    title: 'When',
    numeric: true,
    cell: ({ at }) => (
      <time dateTime={at} title={formatDate(at)}>
        {formatClock(at)}
      </time>
    ),
  },
];

const EMPTY = (
  <Placeholder icon={Zap} title="No trigger is in history">
    Each trigger appears here as it is read, and stays for as long as <code>ROOMCAST_HISTORY</code> says.
  </Placeholder>
);

export function TriggersPage(): ReactNode {
  const { params, pick } = useUrlState();
  const problem = params.room ? roomProblem(params.room) : undefined;
  const list = usePolled('GET /triggers', {
    query: pick([...FILTERS, 'starting_after', 'ending_before']),
    enabled: problem === undefined,
    everyMs: FILTERS.some((name) => params[name]) ? SCAN_POLL_MS : undefined,
    keepPrevious: true,
  });
  const oldest = list.data?.meta.oldest_at;
  return (
    <Page title="Triggers" lead="What was sent lately. Open one to see whom it reached, and why not others.">
      <div className="card">
        <div className="card-bar row" role="search">
          <SearchFilter name="search" label="Search triggers" placeholder="Id, or text in the data" />
          <SearchFilter name="room" label="Room" placeholder='Room: {"customer":1}' />
          <SelectFilter
            name="outcome"
            label="Outcome"
            any="All outcomes"
            options={OUTCOMES.map((outcome) => [outcome, humanize(outcome)])}
          />
        </div>
        {problem ? (
          <Notice tone="warning" role="status">
            {problem}
          </Notice>
        ) : (
          <PagedList query={list} filters={FILTERS} empty={EMPTY}>
            {(rows) => (
              <DataTable label="Triggers" columns={COLUMNS} rows={rows} rowId={({ position }) => position} />
            )}
          </PagedList>
        )}
      </div>
      <p className="muted small">
        {oldest &&
          `History reaches back ${formatDuration(Math.max(0, Date.now() - Date.parse(oldest)))}, to ${formatClock(oldest)}. `}
        A trigger that was refused over HTTP is not here: its sender got an error, and those of{' '}
        <code>POST /trigger/</code> are among the{' '}
        <Link href="/dead-letters?source=trigger">dead letters</Link>.
      </p>
      {params.open && <TriggerDrawer key={params.open} id={params.open} />}
    </Page>
  );
}
