import type { ConnectionDetail } from '@roomcast/shared/api';
import type { ReactNode } from 'react';
import { Payload, RoomChips } from '../../components/json.tsx';
import { Section } from '../../components/layout.tsx';
import { ShortList } from '../../components/short-list.tsx';

export function PeerGrants({ grants }: { grants: NonNullable<ConnectionDetail['peer_grants']> }): ReactNode {
  const { presence_keys: presence, signal_keys: signals, info_text: info } = grants;
  return (
    <>
      <Section title="Grants for presence" count={presence.length}>
        <ShortList items={presence} empty="The API’s reply has no presence_rooms.">
          {(key) => <RoomChips json={key} />}
        </ShortList>
      </Section>
      <Section title="Grants for signals" count={signals.length}>
        <ShortList items={signals} empty="The API’s reply has no signal_rooms.">
          {(key) => <RoomChips json={key} />}
        </ShortList>
      </Section>
      {info !== null && (
        <Section title="What others see of this user">
          <Payload text={info} label="presence_info" />
        </Section>
      )}
    </>
  );
}
