import type { BulkAction, DeadLetterFilter } from '@roomcast/shared/api';
import { useState, type ReactNode } from 'react';
import { usePolled } from '../../api/queries.ts';
import { request } from '../../api/request.ts';
import { useAction } from '../../api/use-action.ts';
import { Dialog } from '../../components/dialog.tsx';
import { Facts } from '../../components/layout.tsx';
import { ErrorNotice } from '../../components/tone.tsx';
import { countOf, formatCount, humanize } from '../../lib/format.ts';
import { useUrlState } from '../../lib/url-state.ts';
import { ACTIONS } from './vocabulary.ts';

export type Target = { ids: string[] } | { filter: DeadLetterFilter };

interface PromptProps {
  action: BulkAction;
  target: Target;
  onStarted?: () => void;
  onClose: () => void;
}

function Scope({ filter }: { filter: DeadLetterFilter }): ReactNode {
  const parts = Object.entries(filter);
  if (parts.length === 0)
    return (
      <p>
        <strong>No filter is set: this is every dead letter.</strong>
      </p>
    );
  return <Facts facts={parts.map(([name, value]) => [humanize(name), value])} />;
}

/** Asks for a confirmation, which can't be given before a dry run has counted. */
function BulkPrompt({ action, target, onStarted, onClose }: PromptProps): ReactNode {
  const { go } = useUrlState();
  const { verb, effect } = ACTIONS[action];
  const route = `POST /dead-letters/${action}` as const;
  const dryRun = usePolled(route, { body: { ...target, dry_run: true } });
  const count = dryRun.isFetchedAfterMount ? dryRun.data?.data.matched : undefined;
  const start = useAction(
    () => request(route, { body: { ...target, confirm: true, wait: false } }),
    ({ data }) => {
      onClose();
      onStarted?.();
      go({ job: data.id, open: undefined, starting_after: undefined, ending_before: undefined });
      scrollTo(0, 0);
    },
  );
  return (
    <Dialog
      kind="prompt"
      title={count === undefined ? 'Counting…' : `${verb} ${countOf(count, 'dead letter')}?`}
      onClose={onClose}
    >
      {'filter' in target && <Scope filter={target.filter} />}
      <p>{effect}</p>
      <ErrorNotice error={start.error ?? dryRun.error} />
      <div className="row">
        <button className="button push" onClick={onClose}>
          Cancel
        </button>
        <button
          className={`button ${action === 'discard' ? 'danger' : 'primary'}`}
          disabled={!count || start.isPending}
          onClick={() => start.mutate()}
        >
          {verb} {count !== undefined && formatCount(count)}
        </button>
      </div>
    </Dialog>
  );
}

interface BulkButtonsProps extends Pick<PromptProps, 'target' | 'onStarted'> {
  actions: BulkAction[];
  /** Follows each verb, as in "Retry all". */
  suffix?: string;
}

export function BulkButtons({ actions, suffix, ...prompt }: BulkButtonsProps): ReactNode {
  const [asked, setAsked] = useState<BulkAction>();
  return (
    <>
      {actions.map((action) => {
        const { verb, icon: Icon } = ACTIONS[action];
        return (
          <button key={action} className="button" onClick={() => setAsked(action)}>
            <Icon />
            {verb} {suffix}
          </button>
        );
      })}
      {asked && <BulkPrompt action={asked} {...prompt} onClose={() => setAsked(undefined)} />}
    </>
  );
}
