import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { usePolled } from '../../api/queries.ts';
import { Coloured } from '../../components/json.tsx';
import { Section } from '../../components/layout.tsx';
import { ShortList } from '../../components/short-list.tsx';
import { Loaded } from '../../components/states.tsx';
import { shorten } from '../../lib/format.ts';
import { links } from '../../lib/links.ts';

/** The room as its clients see it: users, not connections. */
export function RoomPresence({ room }: { room: string }): ReactNode {
  const query = usePolled('GET /rooms/presence', { query: { room } });
  return (
    <Section title="Presence" count={query.data?.data.total}>
      <Loaded query={query}>
        {({ data: { members, total } }) => (
          <ShortList items={members} total={total} empty="Nobody has subscribed to this room with presence.">
            {({ user_id: user, info_text: info }) => (
              <>
                <Link href={links.connections({ user })}>{shorten(user, 60)}</Link>
                <code className="small push">
                  <Coloured text={shorten(info, 120)} />
                </code>
              </>
            )}
          </ShortList>
        )}
      </Loaded>
    </Section>
  );
}
