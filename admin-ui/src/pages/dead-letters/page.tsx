import './dead-letters.css';
import { Download, MailCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { useList, usePolled } from '../../api/queries.ts';
import { urlOf } from '../../api/request.ts';
import { FilterChips } from '../../components/filter-chips.tsx';
import { SearchFilter, SelectFilter } from '../../components/filters.tsx';
import { Page } from '../../components/layout.tsx';
import { PagedList } from '../../components/paged-list.tsx';
import { Placeholder } from '../../components/states.tsx';
import { useUrlState } from '../../lib/url-state.ts';
import { Causes } from './causes.tsx';
import { LetterDrawer } from './drawer.tsx';
import { ConsumerErrors } from './errors.tsx';
import { JobProgress } from './job.tsx';
import { LetterTable } from './list.tsx';
import { categoryName, FILTERS, SOURCE_NAMES } from './vocabulary.ts';

const AGES = Object.entries({
  '15m': '15 minutes',
  '1h': 'an hour',
  '6h': '6 hours',
  '1d': 'a day',
  '7d': 'a week',
});
/** A filter on anything but the cause has the gateway go through the dead letters one by one. */
const SCAN_POLL_MS = 60_000;
const FORMATS = Object.entries({ jsonl: 'JSON Lines', csv: 'CSV' });

const EMPTY = (
  <Placeholder icon={MailCheck} tone="ok" title="No dead letters">
    Invalid triggers, webhooks that ran out of attempts and messages that your queues reject are kept here.
  </Placeholder>
);

export function DeadLettersPage(): ReactNode {
  const { params, pick } = useUrlState();
  const filter = pick(FILTERS);
  // The other causes stay in view while one is chosen.
  const query = pick(['text', 'message_id', 'header', 'older_than', 'newer_than']);
  const everyMs = Object.keys(query).length > 0 ? SCAN_POLL_MS : undefined;
  const list = useList('GET /dead-letters', FILTERS, filter.error ? SCAN_POLL_MS : everyMs);
  const causes = usePolled('GET /dead-letters/groups', { query, everyMs, keepPrevious: true });
  const groups = causes.data?.data ?? [];
  const categories = [...new Set(groups.map(({ category }) => category))].sort();

  const exports = FORMATS.map(([format, name]) => (
    <a
      key={format}
      className="button"
      download
      href={urlOf('GET /dead-letters/export', { query: { ...filter, format } })}
    >
      <Download />
      Export {name}
    </a>
  ));

  return (
    <Page
      title="Dead letters"
      lead="What could not be handled. Inspect it, mend it and send it again."
      count={list.data?.meta.total}
      actions={exports}
    >
      {params.job && <JobProgress id={params.job} />}
      <Causes groups={groups} isBusy={causes.isPlaceholderData} />
      {filter.category && <ConsumerErrors everyMs={SCAN_POLL_MS} samples={list.data?.data ?? []} />}
      <div className="card">
        <div className="card-bar row" role="search">
          <SearchFilter
            name="text"
            label="Search bodies and reasons, or by message id"
            placeholder="Body, reason or message id"
          />
          <SearchFilter name="header" label="Header" placeholder="Header, or header=value" />
          <SelectFilter
            name="source"
            label="Source"
            any="All sources"
            options={Object.entries(SOURCE_NAMES)}
          />
          <SelectFilter
            name="category"
            label="Category"
            any="All categories"
            options={categories.map((name) => [name, categoryName(name)])}
          />
          <SelectFilter
            name="newer_than"
            label="Newer than"
            any="Newer than…"
            options={AGES.map(([age, name]) => [age, `Newer than ${name}`])}
          />
          <SelectFilter
            name="older_than"
            label="Older than"
            any="Older than…"
            options={AGES.map(([age, name]) => [age, `Older than ${name}`])}
          />
          <FilterChips names={['origin', 'error', 'message_id']} />
        </div>
        <PagedList query={list} filters={FILTERS} empty={EMPTY}>
          {(rows) => (
            // The key drops the selection with the filter, so that nothing hidden stays selected.
            <LetterTable key={JSON.stringify(filter)} rows={rows} />
          )}
        </PagedList>
      </div>
      {params.open && <LetterDrawer key={params.open} id={params.open} />}
    </Page>
  );
}
