import { CAUSE_WORDS, entranceName } from '@roomcast/shared';
import type { ClusterAnswer, TriggerTrace } from '@roomcast/shared/api';
import { SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { usePolled } from '../../api/queries.ts';
import { hasStatus } from '../../api/request.ts';
import { Drawer } from '../../components/dialog.tsx';
import { CopyButton, Payload, RoomChips } from '../../components/json.tsx';
import { Ago, Facts, Section } from '../../components/layout.tsx';
import { MissingNodes } from '../../components/paged-list.tsx';
import { ShortList } from '../../components/short-list.tsx';
import { Loaded, Placeholder } from '../../components/states.tsx';
import { Notice } from '../../components/tone.tsx';
import { TraceBadge } from '../../components/verdict.tsx';
import { formatDate, shorten, withLocalTimes } from '../../lib/format.ts';
import { links } from '../../lib/links.ts';
import { useUrlState } from '../../lib/url-state.ts';
import { Recipients, UserQuestion } from './recipients.tsx';

/** Says why this record is a repeat or invalid, and leads to what there is instead. */
function Dropped({ trace }: { trace: TriggerTrace }): ReactNode {
  const { hrefWith } = useUrlState();
  const { outcome, duplicate_of: first, dead_letter_id: letter } = trace;
  if (outcome === 'accepted' || outcome === 'expired') return null;
  if (outcome === 'duplicate') {
    return (
      <Notice tone="accent">
        <h3>This is a repeat, and was dropped</h3>
        <p>
          An earlier trigger had the same id, and a user’s verdict is for that one.{' '}
          {first !== null && <Link href={hrefWith({ open: first })}>Open the first</Link>}
        </p>
      </Notice>
    );
  }
  return (
    <Notice tone="critical">
      <h3>It is invalid, so nobody got it</h3>
      <p>{trace.error}</p>
      <p>
        {CAUSE_WORDS.invalid.advice}{' '}
        {letter !== null && <Link href={links.deadLetter(letter)}>Open its dead letter</Link>}
      </p>
    </Notice>
  );
}

function Trace({ answer, isStale }: { answer: ClusterAnswer<TriggerTrace>; isStale: boolean }): ReactNode {
  const { data: trace, meta } = answer;
  const { outcome, key_name: key, expires_at: expiry, room_keys: rooms } = trace;
  const textName = outcome === 'invalid' ? 'Body' : 'Data';
  return (
    <>
      <MissingNodes meta={meta} />
      <Dropped trace={trace} />
      {outcome !== 'invalid' && <UserQuestion trace={trace} isStale={isStale} />}
      {(outcome === 'accepted' || outcome === 'expired') && <Recipients trace={trace} />}
      <Section title="How it came">
        <Facts
          facts={[
            ['Outcome', <TraceBadge of={outcome} />],
            [
              'When',
              <>
                {formatDate(trace.at)} · <Ago time={trace.at} />
              </>,
            ],
            ['Came by', `${entranceName(trace.entrance)}${key === null ? '' : `, with the key “${key}”`}`],
            ['Wildcard mode', trace.wildcards],
            ['Expires', expiry && formatDate(expiry)],
            ['Id', trace.id && <code>{trace.id}</code>],
            ['Position', <code>{trace.position}</code>],
            ['Trace context', trace.traceparent && <code>{trace.traceparent}</code>],
          ]}
        />
      </Section>
      {outcome !== 'invalid' && (
        <Section title="Rooms" count={rooms.length}>
          <ShortList items={rooms} empty="It names no room.">
            {(room) => (
              <Link href={links.room(room)}>
                <RoomChips json={room} />
              </Link>
            )}
          </ShortList>
        </Section>
      )}
      <Section title={textName} actions={<CopyButton text={trace.text} label="Copy it" />}>
        <Payload text={trace.text} label={textName} />
      </Section>
    </>
  );
}

/** `id` is a trigger's id or its position. The address names the user to ask about as `user`. */
export function TriggerDrawer({ id }: { id: string }): ReactNode {
  const user = useUrlState().params.user?.trim();
  const query = usePolled('GET /triggers/{id}', { id, query: { user_id: user }, keepPrevious: true });
  const name = query.data?.data.id;
  const again = (
    <button className="button" onClick={() => void query.refetch()}>
      Look again
    </button>
  );
  return (
    <Drawer title={name ? `Trigger ${shorten(name, 60)}` : 'Trigger'}>
      {!query.data && hasStatus(query.error, 404) ? (
        <Placeholder icon={SearchX} title="This trigger is not in history" action={again}>
          {query.error && withLocalTimes(query.error.message)}
        </Placeholder>
      ) : (
        <Loaded query={query}>
          {(answer) => <Trace answer={answer} isStale={query.isPlaceholderData} />}
        </Loaded>
      )}
    </Drawer>
  );
}
