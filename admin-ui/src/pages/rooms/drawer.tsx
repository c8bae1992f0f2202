import { SquareTerminal, Zap } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { usePolled } from '../../api/queries.ts';
import { Drawer } from '../../components/dialog.tsx';
import { CopyButton, RoomChips } from '../../components/json.tsx';
import { Ago, Section } from '../../components/layout.tsx';
import { MissingNodes } from '../../components/paged-list.tsx';
import { ShortList } from '../../components/short-list.tsx';
import { Loaded } from '../../components/states.tsx';
import { TimelineLink } from '../../components/timeline-link.tsx';
import { links } from '../../lib/links.ts';
import { PROTOCOL_NAMES } from '../../lib/protocol-names.ts';
import { RoomPresence } from './presence.tsx';
import { LiveTail } from './tail.tsx';

function Members({ room }: { room: string }): ReactNode {
  const query = usePolled('GET /connections', { query: { room } });
  const all = (
    <Link className="small" href={links.connections({ room })}>
      Search all members
    </Link>
  );
  return (
    <Section title="Members" count={query.data?.meta.total} actions={all}>
      <Loaded query={query}>
        {({ data, meta }) => (
          <>
            <MissingNodes meta={meta} />
            <ShortList items={data} total={meta.total} empty="Nobody is subscribed to this very room.">
              {(member) => (
                <>
                  <Link href={links.connection(member.id)}>{member.user_id ?? member.id}</Link>
                  <span className="muted push">
                    {PROTOCOL_NAMES[member.protocol]} · <Ago time={member.connected_at} />
                  </span>
                  <TimelineLink user={member.user_id} />
                </>
              )}
            </ShortList>
          </>
        )}
      </Loaded>
    </Section>
  );
}

export function RoomDrawer({ room }: { room: string }): ReactNode {
  return (
    <Drawer title="Room">
      <div className="row">
        <RoomChips json={room} />
        <CopyButton text={room} label="Copy the room as JSON" />
        <Link className="button push" href={links.triggers({ room })}>
          <Zap />
          Past triggers
        </Link>
        <Link className="button" href={links.console({ room })}>
          <SquareTerminal />
          Open in the console
        </Link>
      </div>
      <LiveTail room={room} />
      <Members room={room} />
      <RoomPresence room={room} />
    </Drawer>
  );
}
