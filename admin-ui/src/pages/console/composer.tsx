import type { ClusterAnswer, Reach } from '@roomcast/shared/api';
import { Send } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Link } from 'wouter';
import { usePolled } from '../../api/queries.ts';
import { request } from '../../api/request.ts';
import { useLimits } from '../../api/session.ts';
import { useAction } from '../../api/use-action.ts';
import { Editor } from '../../components/field.tsx';
import { RoomChips } from '../../components/json.tsx';
import { Card } from '../../components/layout.tsx';
import { MissingNodes } from '../../components/paged-list.tsx';
import { ShortList } from '../../components/short-list.tsx';
import { ErrorNotice, Notice } from '../../components/tone.tsx';
import { countOf, formatCount } from '../../lib/format.ts';
import { links } from '../../lib/links.ts';
import { useUrlState } from '../../lib/url-state.ts';
import { useDebounced } from '../../lib/use-debounced.ts';
import { roomProblem, triggerProblem } from '../../lib/validate.ts';

function draftFor(room = ''): string {
  const target = roomProblem(room) ? '{"target":"example"}' : room;
  return `{\n  "rooms": [${target}],\n  "data": {"message": "Hello"},\n  "wildcards": "expand"\n}`;
}

function ReachView({ answer: { data: reach, meta } }: { answer: ClusterAnswer<Reach> }): ReactNode {
  return (
    <>
      <MissingNodes meta={meta} />
      <Notice tone={reach.subscriptions > 0 ? 'accent' : 'neutral'}>
        Would reach <strong>{countOf(reach.subscriptions, 'subscription')}</strong> on{' '}
        {countOf(reach.connections, 'connection')}, in {reach.wildcards} mode.
      </Notice>
      <ShortList items={reach.rooms} empty="Nobody is subscribed to a room that matches.">
        {({ key, subscriptions }) => (
          <>
            <Link href={links.room(key)}>
              <RoomChips json={key} />
            </Link>
            <span className="push">{formatCount(subscriptions)}</span>
          </>
        )}
      </ShortList>
    </>
  );
}

export function Composer(): ReactNode {
  const { room } = useUrlState().params;
  const limits = useLimits();
  const [edited, setEdited] = useState<string>();
  const text = edited ?? draftFor(room);
  const settled = useDebounced(text);
  const reach = usePolled('POST /console/reach', {
    body: { trigger: settled },
    enabled: !triggerProblem(settled, limits),
    keepPrevious: true,
  });
  const send = useAction(() => request('POST /triggers', { text }));
  const problem = triggerProblem(text, limits);
  // Sending waits until the count on the screen is that of this very text.
  const isCounted = text === settled && reach.isSuccess && !reach.isPlaceholderData;

  return (
    <Card title="Send a trigger">
      <div className="card-body stack">
        <Editor label="Trigger" text={text} onChange={setEdited} problem={problem}>
          {reach.error ? (
            <ErrorNotice error={reach.error} />
          ) : (
            reach.data && <ReachView answer={reach.data} />
          )}
        </Editor>
        <ErrorNotice error={send.error} />
        <div className="row">
          <span className="muted small">It goes to real clients.</span>
          <button
            className="button primary push"
            disabled={problem !== undefined || !isCounted || send.isPending}
            onClick={() => send.mutate()}
          >
            <Send />
            Send
          </button>
        </div>
        {send.data && (
          <Notice role="status">
            <p>
              Sent as <code>{send.data.data.id}</code>.{' '}
              <Link href={links.trigger(send.data.data.id)}>See whom it reached</Link>
            </p>
          </Notice>
        )}
      </div>
    </Card>
  );
}
