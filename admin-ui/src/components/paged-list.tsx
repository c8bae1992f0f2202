import type { ClusterMeta, Page, PageMeta } from '@roomcast/shared/api';
import type { UseQueryResult } from '@tanstack/react-query';
import { ChevronLeft, ChevronRight, ChevronsLeft } from 'lucide-react';
import type { ReactNode } from 'react';
import { countOf, formatCount } from '../lib/format.ts';
import { useUrlState, type Params } from '../lib/url-state.ts';
import { NoMatches } from './filters.tsx';
import { Loaded } from './states.tsx';
import { Notice } from './tone.tsx';

export function MissingNodes({ meta }: { meta: ClusterMeta }): ReactNode {
  const missing = meta.missing_nodes;
  if (missing.length === 0) return null;
  return (
    <Notice tone="warning">
      This is incomplete: {countOf(missing.length, 'node')} did not answer ({missing.join(', ')}).
    </Notice>
  );
}

function Pager({ shown, meta, isFirst }: { shown: number; meta: PageMeta; isFirst: boolean }): ReactNode {
  const { go } = useUrlState();
  function turn(cursor: Params): void {
    go({ starting_after: undefined, ending_before: undefined, ...cursor });
    scrollTo(0, 0);
  }
  return (
    <nav className="card-foot row" aria-label="Pages">
      <span className="muted small">
        Showing {formatCount(shown)}
        {meta.total !== undefined && ` of ${formatCount(meta.total)}`}
      </span>
      <button
        className="button quiet icon push"
        aria-label="First page"
        disabled={isFirst}
        onClick={() => turn({})}
      >
        <ChevronsLeft />
      </button>
      <button
        className="button icon"
        aria-label="Previous page"
        disabled={!meta.previous}
        onClick={() => turn({ ending_before: meta.previous ?? undefined })}
      >
        <ChevronLeft />
      </button>
      <button
        className="button icon"
        aria-label="Next page"
        disabled={!meta.next}
        onClick={() => turn({ starting_after: meta.next ?? undefined })}
      >
        <ChevronRight />
      </button>
    </nav>
  );
}

interface PagedListProps<Row> {
  query: UseQueryResult<Page<Row>>;
  /** The parameters that narrow the list. */
  filters: readonly string[];
  /** Shown when there is nothing even without filters. */
  empty: ReactNode;
  children: (rows: Row[]) => ReactNode;
}

/** One page of a list, in whichever state it is. */
export function PagedList<Row>({ query, filters, empty, children }: PagedListProps<Row>): ReactNode {
  const { params } = useUrlState();
  const isFirst = !params.starting_after && !params.ending_before;
  const nothing = filters.some((name) => params[name]) ? <NoMatches names={filters} /> : empty;
  return (
    <Loaded query={query}>
      {({ data, meta }) => (
        <>
          <MissingNodes meta={meta} />
          {meta.truncated && (
            <Notice tone="warning">
              There are too many to go through, so some rows are left out or counted too low. Narrow the
              search.
            </Notice>
          )}
          {data.length > 0 && <div aria-busy={query.isPlaceholderData}>{children(data)}</div>}
          {data.length === 0 &&
            (isFirst ? (
              nothing
            ) : (
              <p className="placeholder muted">This page has emptied. Go back to the first.</p>
            ))}
          {(data.length > 0 || !isFirst) && <Pager shown={data.length} meta={meta} isFirst={isFirst} />}
        </>
      )}
    </Loaded>
  );
}
