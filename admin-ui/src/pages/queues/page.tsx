import type { Queue } from '@roomcast/shared/api';
import { useQuery } from '@tanstack/react-query';
import { Layers } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { MAX_PAGE_SIZE } from '../../api/constants.ts';
import { useWatch } from '../../api/live.ts';
import { queryClient } from '../../api/queries.ts';
import { request } from '../../api/request.ts';
import { DataTable, type Column } from '../../components/data-table.tsx';
import { Card, Page } from '../../components/layout.tsx';
import { NodeName } from '../../components/node-name.tsx';
import { Loaded, Placeholder } from '../../components/states.tsx';
import { Status } from '../../components/tone.tsx';
import { formatCount, formatDuration, humanize } from '../../lib/format.ts';
import { Sparkline } from './sparkline.tsx';

const KEY = ['queues'];

const KIND_NAMES: Record<Queue['kind'], string> = {
  log: 'The log',
  webhook: 'Webhooks to send',
  delay: 'Webhooks waiting for a retry',
  'dead-letters': 'Dead letters',
  retry: 'Dead letters waiting for a retry by rule',
  error: 'Error queue, moved into the dead letters',
  watched: 'Watched queue',
  outbox: 'Rows that wait for the log',
};

function Reading({
  queue,
  value,
  format,
}: {
  queue?: Queue;
  value: number | null;
  format: (value: number) => string;
}): ReactNode {
  if (value === null) return <span className="muted">–</span>;
  return queue && queue.status !== 'ok' ? (
    <strong className="toned" data-tone={queue.status}>
      {format(value)}
    </strong>
  ) : (
    format(value)
  );
}

function Name({ queue }: { queue: Queue }): ReactNode {
  return (
    <div className="wrap">
      {queue.kind === 'dead-letters' ? (
        <Link className="row-link" href="/dead-letters">
          {queue.name}
        </Link>
      ) : (
        <>
          <strong>{queue.host ?? queue.node ?? queue.name}</strong>
          {queue.host && <span className="muted small"> {queue.node}</span>}
        </>
      )}
      <p className="muted small">
        {queue.detail ?? (queue.node ? `Reads ${queue.name}` : KIND_NAMES[queue.kind])}
      </p>
    </div>
  );
}

const STATUS: Column<Queue> = {
  title: 'Status',
  cell: ({ status }) => <Status tone={status}>{status === 'ok' ? 'OK' : humanize(status)}</Status>,
};

const formatOf = ({ kind }: Queue): ((value: number) => string) =>
  kind === 'log' ? formatDuration : formatCount;

const TREND: Column<Queue>[] = [
  {
    title: 'Peak',
    numeric: true,
    wideOnly: true,
    cell: (queue) => (
      <span className="muted">
        {formatOf(queue)(Math.max(queue.lag_ms ?? queue.depth ?? 0, ...queue.trend))}
      </span>
    ),
  },
  {
    title: 'Last 5 minutes',
    cell: (queue) => (
      <Sparkline
        values={queue.trend}
        tone={queue.status === 'ok' ? 'accent' : queue.status}
        format={formatOf(queue)}
      />
    ),
  },
];

const LOG_COLUMNS: Column<Queue>[] = [
  { title: 'Node', cell: (queue) => <Name queue={queue} /> },
  STATUS,
  {
    title: 'Lag',
    numeric: true,
    cell: (queue) => <Reading queue={queue} value={queue.lag_ms} format={formatDuration} />,
  },
  ...TREND,
];

const QUEUE_COLUMNS: Column<Queue>[] = [
  { title: 'Queue', cell: (queue) => <Name queue={queue} /> },
  STATUS,
  {
    title: 'Consumers',
    numeric: true,
    wideOnly: true,
    cell: (queue) => <Reading value={queue.consumers} format={formatCount} />,
  },
  {
    title: 'Depth',
    numeric: true,
    cell: (queue) => <Reading queue={queue} value={queue.depth} format={formatCount} />,
  },
  ...TREND,
];

const OUTBOX_COLUMNS: Column<Queue>[] = [
  { title: 'Table', cell: (queue) => <Name queue={queue} /> },
  STATUS,
  {
    title: 'Drained by',
    wideOnly: true,
    cell: ({ drained_by, depth }) =>
      drained_by ? (
        <NodeName id={drained_by} />
      ) : (
        <span className="muted">{depth === null ? '–' : 'No node'}</span>
      ),
  },
  {
    title: 'Oldest row',
    numeric: true,
    cell: (queue) => (
      <Reading queue={queue} value={queue.depth ? (queue.oldest_ms ?? null) : null} format={formatDuration} />
    ),
  },
  {
    title: 'Rows',
    numeric: true,
    cell: (queue) => <Reading queue={queue} value={queue.depth} format={formatCount} />,
  },
  ...TREND,
];

const rowId = ({ name, node }: Queue): string => JSON.stringify([name, node]);

function Tables({ queues }: { queues: Queue[] }): ReactNode {
  const others = queues.filter(({ kind }) => kind !== 'log' && kind !== 'outbox');
  const outbox = queues.filter(({ kind }) => kind === 'outbox');
  return (
    <>
      <Card title="The log" actions={<span className="muted small">Every node reads all of it</span>}>
        <DataTable
          label="The log"
          columns={LOG_COLUMNS}
          rows={queues.filter(({ kind }) => kind === 'log')}
          rowId={rowId}
        />
      </Card>
      {outbox.length > 0 && (
        <Card
          title="PostgreSQL outbox"
          actions={<span className="muted small">One node drains it at a time</span>}
        >
          <DataTable label="PostgreSQL outbox" columns={OUTBOX_COLUMNS} rows={outbox} rowId={rowId} />
        </Card>
      )}
      <Card
        title="Queues"
        actions={
          <span className="muted small">
            Add your own with <code>ROOMCAST_WATCH_QUEUES</code>
          </span>
        }
      >
        {others.length > 0 ? (
          <DataTable label="Queues" columns={QUEUE_COLUMNS} rows={others} rowId={rowId} />
        ) : (
          <Placeholder icon={Layers} title="No queues">
            Webhook queues and watched queues appear here.
          </Placeholder>
        )}
      </Card>
    </>
  );
}

export function QueuesPage(): ReactNode {
  const query = useQuery({
    queryKey: KEY,
    queryFn: async () => (await request('GET /queues', { query: { limit: String(MAX_PAGE_SIZE) } })).data,
  });
  useWatch({ queues: true }, ({ queues }) => queryClient.setQueryData(KEY, queues));
  return (
    <Page title="Queues" lead="What is waiting, coloured by the alert thresholds.">
      <Loaded query={query}>{(queues) => <Tables queues={queues} />}</Loaded>
    </Page>
  );
}
