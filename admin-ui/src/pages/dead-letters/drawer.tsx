import type { DeadLetter, PastFailure } from '@roomcast/shared/api';
import { useQuery } from '@tanstack/react-query';
import { MailCheck, Pencil, RotateCw } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { hasStatus, request } from '../../api/request.ts';
import { useIsAdmin } from '../../api/session.ts';
import { useAction } from '../../api/use-action.ts';
import { Drawer } from '../../components/dialog.tsx';
import { CopyButton, Payload } from '../../components/json.tsx';
import { Facts, Section } from '../../components/layout.tsx';
import { Loaded, Placeholder } from '../../components/states.tsx';
import { useToast } from '../../components/toast.tsx';
import { ErrorNotice, Notice } from '../../components/tone.tsx';
import { formatBytes, formatDate } from '../../lib/format.ts';
import { useUrlState } from '../../lib/url-state.ts';
import { hexDump, MOST_DUMPED_BYTES } from './binary.ts';
import { BulkButtons } from './bulk.tsx';
import { LetterEditor, type Correction } from './editor.tsx';
import { StackTrace } from './errors.tsx';
import { categoryName, SOURCE_NAMES } from './vocabulary.ts';

function Body({ letter }: { letter: DeadLetter }): ReactNode {
  const { body, body_encoding: encoding, body_bytes: bytes } = letter;
  const actions = (
    <>
      <span className="muted small">
        {formatBytes(bytes)}
        {encoding && ', not UTF-8'}
      </span>
      <CopyButton text={body} label={encoding ? 'Copy the body as base64' : 'Copy the body'} />
    </>
  );
  return (
    <Section title="Body" actions={actions}>
      <Payload text={encoding ? hexDump(body) : body} label="Body" />
      {(letter.body_truncated || (encoding && bytes > MOST_DUMPED_BYTES)) && (
        <p className="muted small">Only its start is shown.</p>
      )}
    </Section>
  );
}

function History({ failures }: { failures: PastFailure[] }): ReactNode {
  return (
    <Section title="History">
      <Facts
        facts={failures.map(({ attempt, failed_at, category, reason }) => [
          `Attempt ${attempt}`,
          <>
            <strong>{categoryName(category)}</strong> <span className="muted">{formatDate(failed_at)}</span>
            <p>{reason}</p>
          </>,
        ])}
      />
    </Section>
  );
}

function Pairs({ title, pairs }: { title: string; pairs: Record<string, unknown> }): ReactNode {
  const entries = Object.entries(pairs);
  return (
    <Section title={title} count={entries.length}>
      {entries.length > 0 && (
        <Facts
          facts={entries.map(([name, value]) => [
            name,
            <code>{typeof value === 'string' ? value : JSON.stringify(value)}</code>,
          ])}
        />
      )}
    </Section>
  );
}

async function retryOne(id: string, correction: Correction | undefined): Promise<string> {
  const { data: job } = await request('POST /dead-letters/{id}/retry', { id, body: correction ?? {} });
  if (job.done > 0) return job.warnings?.[0] ? `Retried, but ${job.warnings[0].message}.` : 'Retried.';
  if (job.skipped > 0) return 'Someone else has already handled it.';
  throw new Error(job.errors[0]?.message ?? job.error);
}

function Detail({ letter }: { letter: DeadLetter }): ReactNode {
  const { go } = useUrlState();
  const toast = useToast();
  const isAdmin = useIsAdmin();
  const [isEditing, setEditing] = useState(false);
  const retry = useAction(
    (correction: Correction | undefined) => retryOne(letter.id, correction),
    (outcome) => {
      toast(outcome);
      go({ open: undefined });
    },
  );
  return (
    <>
      <Notice tone="warning">
        <h3>{categoryName(letter.category)}</h3>
        {letter.reason}
      </Notice>
      {isAdmin && !isEditing && (
        <div className="row">
          <button
            className="button primary"
            disabled={letter.body_truncated || letter.consumer_unknown}
            onClick={() => setEditing(true)}
          >
            <Pencil />
            Edit and retry
          </button>
          {!letter.consumer_unknown && (
            <button className="button" disabled={retry.isPending} onClick={() => retry.mutate(undefined)}>
              <RotateCw />
              Retry
            </button>
          )}
          {(letter.consumer_unknown || (letter.routing_key && letter.routing_key !== letter.origin)) && (
            <BulkButtons
              actions={['retry']}
              suffix="with options"
              target={{ ids: [letter.id] }}
              samples={[letter]}
            />
          )}
          <BulkButtons actions={['archive', 'discard']} target={{ ids: [letter.id] }} />
        </div>
      )}
      <ErrorNotice error={retry.error} />
      {isEditing ? (
        <LetterEditor
          letter={letter}
          isBusy={retry.isPending}
          onRetry={retry.mutate}
          onCancel={() => setEditing(false)}
        />
      ) : (
        <Body letter={letter} />
      )}
      {letter.exception?.stack_trace && <StackTrace text={letter.exception.stack_trace} />}
      {letter.history && letter.attempts > 1 && <History failures={letter.history} />}
      <Facts
        facts={[
          ['Id', <code>{letter.id}</code>],
          ['Source', `${SOURCE_NAMES[letter.source]} · ${letter.origin}`],
          ['Exception', letter.exception && `${letter.category} (${letter.exception.framework})`],
          ['Error queue', letter.error_queue],
          ['Routing key', letter.routing_key ? <code>{letter.routing_key}</code> : undefined],
          ['Attempts', letter.attempts],
          [
            'First failed',
            letter.first_failed_at === letter.failed_at ? undefined : formatDate(letter.first_failed_at),
          ],
          ['Failed', formatDate(letter.failed_at)],
        ]}
      />
      <Pairs title="Headers" pairs={letter.headers} />
      <Pairs title="Properties" pairs={letter.properties} />
    </>
  );
}

export function LetterDrawer({ id }: { id: string }): ReactNode {
  // A dead letter never changes, and asking again could take a half-made correction off the screen.
  const query = useQuery({
    queryKey: ['dead-letter', id],
    queryFn: () => request('GET /dead-letters/{id}', { id }),
    staleTime: 'static',
    gcTime: 0,
  });
  return (
    <Drawer title="Dead letter">
      {hasStatus(query.error, 404) ? (
        <Placeholder icon={MailCheck} title="This dead letter is gone">
          It was retried, archived or discarded. The audit page says when.
        </Placeholder>
      ) : (
        <Loaded query={query}>{({ data }) => <Detail letter={data} />}</Loaded>
      )}
    </Drawer>
  );
}
