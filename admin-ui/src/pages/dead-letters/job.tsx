import type { BulkJob } from '@roomcast/shared/api';
import { useQuery } from '@tanstack/react-query';
import { useEffect, type ReactNode } from 'react';
import { Link } from 'wouter';
import { refreshAll } from '../../api/queries.ts';
import { hasStatus, request } from '../../api/request.ts';
import { ShortList } from '../../components/short-list.tsx';
import { Notice, type Tone } from '../../components/tone.tsx';
import { countOf, formatCount } from '../../lib/format.ts';
import { useUrlState } from '../../lib/url-state.ts';
import { ACTIONS } from './vocabulary.ts';

const POLL_MS = 1000;

function toneOf(job: BulkJob): Tone {
  if (job.state === 'running') return 'accent';
  return job.state === 'failed' || job.failed > 0 ? 'warning' : 'ok';
}

function describe({ action, state, matched, done, skipped, failed, error }: BulkJob): string {
  const { did, doing } = ACTIONS[action];
  return [
    state === 'running'
      ? `${doing}: ${formatCount(done)} of ${formatCount(matched)} done.`
      : `${did} ${formatCount(done)} of ${countOf(matched, 'dead letter')}.`,
    skipped > 0 && `Already gone: ${formatCount(skipped)}.`,
    failed > 0 && `Failed and still listed: ${formatCount(failed)}.`,
    state === 'failed' && `It stopped early: ${error}`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** The progress of a bulk action, and then its result. The gateway does the work, so the page can be left. */
export function JobProgress({ id }: { id: string }): ReactNode {
  const { go, hrefWith } = useUrlState();
  const { data: job, error } = useQuery({
    queryKey: ['job', id],
    queryFn: async () => (await request('GET /dead-letters/jobs/{id}', { id })).data,
    enabled: ({ state }) => (state.data?.state ?? 'running') === 'running',
    refetchInterval: ({ state }) => (hasStatus(state.error, 404) ? false : POLL_MS),
  });
  const isRunning = job?.state === 'running';
  useEffect(() => {
    if (!isRunning) refreshAll();
  }, [isRunning]);
  if (!job && !error) return null;

  return (
    <Notice tone={job && !error ? toneOf(job) : 'warning'} role="status">
      <div className="stack tight">
        <div className="row">
          {job && <strong>{describe(job)}</strong>}
          {error && `Its progress is unknown; whatever it has not handled is still listed. ${error.message}`}
          <button className="text-button push" onClick={() => go({ job: undefined })}>
            Dismiss
          </button>
        </div>
        {isRunning && (
          <progress aria-label="Progress" max={job.matched} value={job.done + job.skipped + job.failed} />
        )}
        {job && job.errors.length > 0 && (
          <ShortList items={job.errors} total={job.failed} empty="">
            {(failure) => (
              <p>
                <Link href={hrefWith({ open: failure.id })}>{failure.id}</Link>: {failure.message}
              </p>
            )}
          </ShortList>
        )}
        {job?.warnings && (
          <ShortList items={job.warnings} total={job.warnings.length} empty="">
            {({ id, message }) => (
              <p>
                {id} was retried, but {message}.
              </p>
            )}
          </ShortList>
        )}
      </div>
    </Notice>
  );
}
