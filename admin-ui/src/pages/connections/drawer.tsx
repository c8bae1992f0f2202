import type { ConnectionDetail } from '@roomcast/shared/api';
import { Unplug } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { usePolled } from '../../api/queries.ts';
import { hasStatus } from '../../api/request.ts';
import { Drawer } from '../../components/dialog.tsx';
import { RoomChips } from '../../components/json.tsx';
import { Ago, Facts, Section } from '../../components/layout.tsx';
import { NodeName } from '../../components/node-name.tsx';
import { ShortList } from '../../components/short-list.tsx';
import { Loaded, Placeholder } from '../../components/states.tsx';
import { Badge } from '../../components/tone.tsx';
import { formatBytes, formatDate, shorten } from '../../lib/format.ts';
import { links } from '../../lib/links.ts';
import { PROTOCOL_NAMES } from '../../lib/protocol-names.ts';
import { ConnectionActions } from './actions.tsx';
import { PeerGrants } from './peer-grants.tsx';

function describeAdmission({ expires_at, jwt_refusal }: ConnectionDetail): string {
  if (expires_at) return `A signed token, valid until ${formatDate(expires_at)}`;
  return jwt_refusal ? `The bootstrap call, since ${jwt_refusal.detail}` : 'The bootstrap call';
}

function Detail({ connection }: { connection: ConnectionDetail }): ReactNode {
  const { user_id: user, refusals, subscriptions, grants } = connection;
  return (
    <>
      <ConnectionActions connection={connection} />
      <Facts
        facts={[
          [
            'User',
            user === null ? 'The API’s reply names no user' : <Link href={links.user(user)}>{user}</Link>,
          ],
          ['Connection', <code>{connection.id}</code>],
          ['Client id', connection.client_id === null ? 'It gave none' : <code>{connection.client_id}</code>],
          [
            'Protocol',
            `${PROTOCOL_NAMES[connection.protocol]}${connection.transport === 'polling' ? ', long polling' : ''}`,
          ],
          ['Admitted by', describeAdmission(connection)],
          ['Node', <NodeName id={connection.node} />],
          ['Address', connection.address],
          ['Browser', connection.user_agent],
          ['Connected', formatDate(connection.connected_at)],
          ['Bytes waiting', formatBytes(connection.bytes_waiting)],
        ]}
      />
      <Section title="Refused subscribes and signals" count={refusals.length}>
        <ShortList items={refusals} empty="None was refused.">
          {({ key, code, detail, at }) => (
            <>
              <Badge tone="critical">{code}</Badge>
              {key !== null && <RoomChips json={key} />}
              <span className="muted push">
                <Ago time={at} />
              </span>
              <p>{detail}</p>
            </>
          )}
        </ShortList>
      </Section>
      <Section title="Subscriptions" count={connection.subscription_count}>
        <ShortList
          items={subscriptions}
          total={connection.subscription_count}
          empty="It has not subscribed to any room."
        >
          {({ key, request_id, presence }) => (
            <>
              <Link href={links.room(key)}>
                <RoomChips json={key} />
              </Link>
              {presence && <Badge tone="ok">present</Badge>}
              <span className="muted small push">request {shorten(JSON.stringify(request_id), 24)}</span>
            </>
          )}
        </ShortList>
      </Section>
      <Section title="Grants" count={connection.grant_count}>
        <ShortList
          items={grants}
          total={connection.grant_count}
          empty={
            connection.admitted_by === 'jwt' ? 'Its token grants no rooms.' : 'The API granted it no rooms.'
          }
        >
          {({ key }) => <RoomChips json={key} />}
        </ShortList>
      </Section>
      {connection.added_grant_count > 0 && (
        <Section title="Granted on subscribe" count={connection.added_grant_count}>
          <ShortList items={connection.added_grants} total={connection.added_grant_count} empty="">
            {({ key }) => <RoomChips json={key} />}
          </ShortList>
        </Section>
      )}
      {connection.peer_grants && <PeerGrants grants={connection.peer_grants} />}
    </>
  );
}

export function ConnectionDrawer({ id }: { id: string }): ReactNode {
  const query = usePolled('GET /connections/{id}', { id });
  const user = query.data?.data.user_id;
  const others = user && (
    <Link className="button" href={links.user(user)}>
      See this user’s time line
    </Link>
  );
  return (
    <Drawer title={user ? `Connection of user ${shorten(user, 60)}` : 'Connection'}>
      {hasStatus(query.error, 404) ? (
        <Placeholder icon={Unplug} title="This connection has closed" action={others}>
          A client that reconnects gets a new connection id.
        </Placeholder>
      ) : (
        <Loaded query={query}>{({ data }) => <Detail connection={data} />}</Loaded>
      )}
    </Drawer>
  );
}
