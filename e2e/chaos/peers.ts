// Presence and signals during a fault run. Every user has one more client, in a room that any revocation takes away.
import { setTimeout as sleep } from 'node:timers/promises';
import { createClient, type Client, type Presence } from '@roomcast/client';
import type { User } from './audience.ts';
import { RETRY_MS } from './clients/listener.ts';
import { now, type PeerRecord, type Time } from './record.ts';
import { type Stage, until } from './stage.ts';
import { ADMIN_TOKEN, type Defer } from './system.ts';

const ROOM = { board: 1 };
const TICK_MS = 250;
const MAX_API_DELAY_MS = 150;
/** Long enough that signals and a join fall between a revocation and the API's answer. */
const REVOKED_API_DELAY_MS = 5 * TICK_MS;
const PEER_TOKEN = /^Token peer (.+)$/;

export interface Peers {
  /** Waits until every client's list is the truth, and everyone in the room hears the others again. */
  settle(): Promise<void>;
}

interface Peer {
  user: User;
  /** The ids in its list, sorted, and then its total. */
  shown: string;
  /** When the latest signal that it got was sent. */
  heard: Time;
}

const revocationsOf = ({ subscriptions }: User) => subscriptions.flatMap(({ revocations }) => revocations);
const isGranted = (user: User): boolean => revocationsOf(user).every(({ until }) => until !== Infinity);
const spell = (ids: string[], total = ids.length): string => `${ids.toSorted().join(' ')} (${total})`;

export function startPeers(stage: Stage, defer: Defer): Peers {
  const { system, audience, record } = stage;
  const figures: PeerRecord = (record.peers = { signals: 0, joins: 0, settlings: 0, leaks: [] });
  answerBootstraps(stage);

  function connect(id: string, port: number): Client {
    const url = `http://127.0.0.1:${port}`;
    const socketOptions = { transports: ['websocket'] };
    // A node of the first release refuses signals.
    return createClient({ url, token: `peer ${id}`, retryDelay: RETRY_MS, socketOptions, onError() {} });
  }

  /** Whether something that happened at this time followed a revocation which still holds. */
  const isWithheld = (user: User | undefined, at: Time): boolean =>
    !!user && revocationsOf(user).some(({ enforcedAt, until }) => at > enforcedAt && until === Infinity);

  const peers = audience.users.map((user, index) => {
    const client = connect(user.id, (system.slots[index]?.clientLink ?? system.balancer).port);
    const peer: Peer = { user, shown: spell([]), heard: -1 };
    let known = new Set<string>();
    const { signal } = client.subscribe(ROOM, () => {}, {
      onPresence(presence) {
        const { members, total } = presence as Presence<Time>;
        for (const { user_id: id, info: at } of members.filter(({ user_id }) => !known.has(user_id))) {
          figures.joins++;
          if (isWithheld(user, at))
            figures.leaks.push(`${user.id} saw ${id} join at ${at}, after a revocation`);
        }
        known = new Set(members.map(({ user_id }) => user_id));
        peer.shown = spell([...known], total);
      },
      onSignal(data, { user_id: id }) {
        const at = (peer.heard = data as Time);
        figures.signals++;
        if (isWithheld(user, at))
          figures.leaks.push(`${user.id} got a signal from ${at}, after a revocation`);
        if (
          isWithheld(
            audience.users.find((sender) => sender.id === id),
            at,
          )
        )
          figures.leaks.push(`${user.id} got a signal that ${id} sent at ${at}, after a revocation`);
      },
    });
    const timer = setInterval(() => signal(now(record)), TICK_MS);
    defer(() => (clearInterval(timer), client.disconnect()));
    return peer;
  });

  // Guests come and go, so that there is always a join to leak.
  let [guests, isSettling] = [0, false];
  let dismiss = (): void => {};
  const timer = setInterval(() => {
    dismiss();
    if (isSettling) return;
    const client = connect(`guest-${++guests}`, system.balancer.port);
    const { unsubscribe } = client.subscribe(ROOM, () => {}, { onPresence() {} });
    dismiss = () => (unsubscribe(), client.disconnect());
  }, 2 * TICK_MS);
  defer(() => (clearInterval(timer), dismiss()));

  return {
    async settle() {
      if (!(await allHavePresence(stage))) return;
      isSettling = true;
      const present = peers.filter(({ user }) => isGranted(user));
      const truth = spell(present.map(({ user }) => user.id));
      const since = now(record);
      const wrong = (): Peer[] =>
        peers.filter((peer) =>
          present.includes(peer) ? peer.shown !== truth || peer.heard < since : peer.shown !== spell([]),
        );
      const explain = ({ user, shown, heard }: Peer): string =>
        `\n  ${user.id} lists ${shown}, and last heard ${heard}`;
      await until(
        stage,
        () => wrong().length === 0,
        () => `the room held ${truth} from ${since} on, but:${wrong().map(explain).join('')}`,
      );
      figures.settlings++;
      isSettling = false;
    },
  };
}

/** A member's info is the time of their admission, which their join follows. */
function answerBootstraps({ system: { api }, audience, record }: Stage): void {
  const { handler } = api;
  api.handler = async (request, response) => {
    const id = PEER_TOKEN.exec(request.headers.authorization ?? '')?.[1];
    if (id === undefined) return handler!(request, response);
    const user = audience.users.find((each) => each.id === id);
    const rooms = !user || isGranted(user) ? [ROOM] : [];
    const grants = { allowed_rooms: rooms, presence_rooms: rooms, signal_rooms: rooms };
    const body = JSON.stringify({ user: { id }, ...grants, presence_info: now(record) });
    if (user) await sleep(rooms.length > 0 ? Math.random() * MAX_API_DELAY_MS : REVOKED_API_DELAY_MS);
    if (audience.isApiDown) response.writeHead(503).end();
    else response.writeHead(200, { 'content-type': 'application/json' }).end(body);
    return true;
  };
}

/** The first release has none, and a run may begin with it or test it. A node that does not answer is not excused. */
async function allHavePresence({ system }: Stage): Promise<boolean> {
  const headers = { authorization: `Bearer ${ADMIN_TOKEN}` };
  const answers = system.slots.map(({ port }) =>
    fetch(`http://127.0.0.1:${port}/api/v1/rooms/presence?room={}`, {
      headers,
      signal: AbortSignal.timeout(5000),
    }).then(
      async (response) => (await response.text(), response.status),
      () => 0,
    ),
  );
  return !(await Promise.all(answers)).includes(404);
}
