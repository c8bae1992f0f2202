import type { ClusterAnswer, Explanation, Verdict } from '@roomcast/shared/api';
import { MessageCircleQuestion } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { usePolled } from '../../api/queries.ts';
import { Field } from '../../components/field.tsx';
import { useParamText } from '../../components/filters.tsx';
import { Card, Section } from '../../components/layout.tsx';
import { MissingNodes } from '../../components/paged-list.tsx';
import { ShortList } from '../../components/short-list.tsx';
import { Loaded, Placeholder } from '../../components/states.tsx';
import { Badge, Notice } from '../../components/tone.tsx';
import { humanize } from '../../lib/format.ts';
import { links } from '../../lib/links.ts';
import { PROTOCOL_NAMES } from '../../lib/protocol-names.ts';
import { useUrlState } from '../../lib/url-state.ts';
import { roomProblem } from '../../lib/validate.ts';

const HEADLINES: Record<Verdict, string> = {
  delivered: 'Yes, it would reach them',
  'literal-mode': 'No: literal mode does not expand wildcards',
  'type-mismatch': 'No: a number is not a string',
  'not-subscribed': 'No: they are not subscribed',
  'no-grant': 'No: they have no grant for this room',
  offline: 'No: they are offline',
};

function Answer({
  answer: { data, meta },
  user,
}: {
  answer: ClusterAnswer<Explanation>;
  user: string;
}): ReactNode {
  return (
    <>
      <MissingNodes meta={meta} />
      <Notice tone={data.verdict === 'delivered' ? 'accent' : 'warning'} role="status">
        <h3>{HEADLINES[data.verdict]}</h3>
        {data.detail}
      </Notice>
      {data.connections.length > 0 && (
        <Section title="Their connections" count={data.connections.length}>
          <ShortList items={data.connections} empty="">
            {({ connection, verdict, detail }) => (
              <>
                {verdict === 'delivered' ? (
                  <Badge tone="accent">Would reach</Badge>
                ) : (
                  <Badge tone="warning">{humanize(verdict)}</Badge>
                )}
                <Link href={links.connection(connection.id)}>
                  <code>{connection.id}</code>
                </Link>
                <span className="muted push">{PROTOCOL_NAMES[connection.protocol]}</span>
                {detail !== data.detail && <p>{detail}</p>}
              </>
            )}
          </ShortList>
        </Section>
      )}
      <p className="muted small">
        This is a forecast, and nothing was sent. For what they really got, see{' '}
        <Link href={links.user(user)}>their time line</Link>.
      </p>
    </>
  );
}

function Result({ user, room, isLiteral }: { user: string; room: string; isLiteral: boolean }): ReactNode {
  const body = { user_id: user, room, wildcards: isLiteral ? 'literal' : 'expand' } as const;
  return (
    <Loaded query={usePolled('POST /console/explain', { body })}>
      {(answer) => <Answer answer={answer} user={user} />}
    </Loaded>
  );
}

export function Explainer(): ReactNode {
  const { params, filter } = useUrlState();
  const [userText, setUserText] = useParamText('user');
  const [roomText, setRoomText] = useParamText('room');
  const { room = '', wildcards } = params;
  const user = params.user?.trim();
  const problem = room === '' ? undefined : roomProblem(room);

  return (
    <Card title="Would this user get it?">
      <div className="card-body stack">
        <Field label="User id">
          {(id) => (
            <input
              id={id}
              className="input"
              spellCheck={false}
              autoCapitalize="off"
              value={userText}
              onChange={(event) => setUserText(event.target.value)}
            />
          )}
        </Field>
        <Field label="The trigger’s room">
          {(id) => (
            <input
              id={id}
              className="input code"
              placeholder='{"customer":1}'
              spellCheck={false}
              autoCapitalize="off"
              aria-invalid={problem !== undefined}
              value={roomText}
              onChange={(event) => setRoomText(event.target.value)}
            />
          )}
        </Field>
        <Field label="Wildcard mode">
          {(id) => (
            <select
              id={id}
              className="input"
              value={wildcards ?? ''}
              onChange={(event) => filter({ wildcards: event.target.value })}
            >
              <option value="">Expand: the default of Roomcast’s own entrances</option>
              <option value="literal">Literal: the default of high-templar’s entrances</option>
            </select>
          )}
        </Field>
        {problem && (
          <Notice tone="warning" role="status">
            {problem}
          </Notice>
        )}
        {user && room && !problem ? (
          <Result user={user} room={room} isLiteral={wildcards === 'literal'} />
        ) : (
          <Placeholder icon={MessageCircleQuestion} tone="accent" title="Name a user and a room">
            Every node is asked about that user’s connections, grants and subscriptions as they are now.
            Nothing is sent.
          </Placeholder>
        )}
      </div>
    </Card>
  );
}
