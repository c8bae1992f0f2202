// Who else is in a room, and who is typing there.
import type { Client, Member } from '../../../../../client/src/index.ts';

/** A signal may be lost, so "typing" is repeated while it lasts and forgotten if it is not. */
const REPEAT_MS = 1000;
const FORGET_MS = 3000;

export interface Company {
  setTyping(isTyping: boolean): void;
}

/** Calls `show` with the names of those who are there, and of the others who are typing. */
export function joinCompany(
  client: Client,
  channel: string,
  ownId: string,
  show: (present: string[], typing: string[]) => void,
): Company {
  let members: readonly Member[] = [];
  const typists = new Map<string | null, number>();
  let toldAt = -Infinity;
  const namesOf = (some: readonly Member[]): string[] =>
    some.map(({ info }) => (info as { name: string }).name);
  const update = (): void =>
    show(
      namesOf(members),
      namesOf(members.filter(({ user_id }) => user_id !== ownId && typists.has(user_id))),
    );

  function setTypist(user: string | null, isTyping: boolean): void {
    clearTimeout(typists.get(user));
    if (isTyping)
      typists.set(
        user,
        window.setTimeout(() => setTypist(user, false), FORGET_MS),
      );
    else typists.delete(user);
    update();
  }

  const subscription = client.subscribe({ channel }, () => {}, {
    onPresence(presence) {
      members = presence.members;
      update();
    },
    onSignal: (data, { user_id }) => setTypist(user_id, data === 'typing'),
  });
  return {
    setTyping(isTyping) {
      const isNews = isTyping ? performance.now() - toldAt > REPEAT_MS : toldAt !== -Infinity;
      if (!isNews) return;
      toldAt = isTyping ? performance.now() : -Infinity;
      subscription.signal(isTyping ? 'typing' : 'stopped');
    },
  };
}
