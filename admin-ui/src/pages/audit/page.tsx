import type { AuditEntry } from '@roomcast/shared/api';
import { ScrollText } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useList } from '../../api/queries.ts';
import { DataTable, type Column } from '../../components/data-table.tsx';
import { SearchFilter, SelectFilter } from '../../components/filters.tsx';
import { Page } from '../../components/layout.tsx';
import { NodeName } from '../../components/node-name.tsx';
import { PagedList } from '../../components/paged-list.tsx';
import { Placeholder } from '../../components/states.tsx';
import { Badge } from '../../components/tone.tsx';
import { formatDate, humanize, shorten } from '../../lib/format.ts';
import { links } from '../../lib/links.ts';

const FILTERS = ['search', 'action'];

const ACTION_GROUPS = [
  ['log', 'Logins and logouts'],
  ['connection', 'Connections'],
  ['user', 'Users'],
  ['trigger', 'Triggers'],
  ['dead-letters', 'Dead letters'],
] as const;

function Target({ action, target }: { action: string; target: string }): ReactNode {
  const linkTo = action.startsWith('user.') ? links.user : action === 'trigger.send' && links.trigger;
  if (!linkTo) return <code className="muted">{target}</code>;
  return (
    <Link href={linkTo(target)}>
      <code>{target}</code>
    </Link>
  );
}

function Action({ entry: { action, target, details } }: { entry: AuditEntry }): ReactNode {
  const facts = Object.entries(details).map(
    ([name, value]) => `${name}: ${typeof value === 'string' ? value : JSON.stringify(value)}`,
  );
  return (
    <div className="wrap">
      <strong>{action.split('.').map(humanize).join(' › ')}</strong>{' '}
      {target !== null && <Target action={action} target={target} />}
      {facts.length > 0 && <p className="muted small">{shorten(facts.join(' · '), 600)}</p>}
    </div>
  );
}

const COLUMNS: Column<AuditEntry>[] = [
  { title: 'When', cell: ({ at }) => <time dateTime={at}>{formatDate(at)}</time> },
  { title: 'What', cell: (entry) => <Action entry={entry} /> },
  { title: 'Role', cell: ({ role }) => <Badge tone={role === 'admin' ? 'accent' : 'neutral'}>{role}</Badge> },
  { title: 'Address', wideOnly: true, cell: ({ address }) => address },
  { title: 'Node', wideOnly: true, cell: ({ node }) => <NodeName id={node} /> },
];

const EMPTY = (
  <Placeholder icon={ScrollText} title="Nothing has been done yet">
    Logins, disconnects and work on dead letters are recorded here.
  </Placeholder>
);

export function AuditPage(): ReactNode {
  return (
    <Page title="Audit" lead="What operators did, and when.">
      <div className="card">
        <div className="card-bar row" role="search">
          <SearchFilter
            name="search"
            label="Search the audit"
            placeholder="Search by target, address or detail"
          />
          <SelectFilter name="action" label="Action" any="All actions" options={ACTION_GROUPS} />
        </div>
        <PagedList query={useList('GET /audit', FILTERS)} filters={FILTERS} empty={EMPTY}>
          {(rows) => <DataTable label="Audit" columns={COLUMNS} rows={rows} rowId={({ id }) => id} />}
        </PagedList>
      </div>
    </Page>
  );
}
