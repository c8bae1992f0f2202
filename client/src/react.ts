'use client';

import type { Declared, RoomDeclaration, RoomOf } from '@roomcast/shared';
import {
  createContext,
  createElement,
  type ReactElement,
  type ReactNode,
  useCallback,
  useContext,
  useEffect,
  useInsertionEffect,
  useLayoutEffect,
  useMemo,
  useRef,
  useState,
  useSyncExternalStore,
} from 'react';
import type {
  Client,
  ConnectionStatus,
  Handler,
  Presence,
  Room,
  SignalHandler,
  SubscribeOptions,
  Subscription,
  SubscriptionStatus,
  TriggerDetails,
  TypedHandler,
} from './index.ts';

const ClientContext = createContext<Client | undefined>(undefined);
const SUBSCRIBING: SubscriptionStatus = { state: 'subscribing' };
const CLOSED: SubscriptionStatus = { state: 'closed' };
const NOBODY: Presence<never> = { members: [], total: 0 };
const IGNORE = (): void => {};
const ON_SERVER: ConnectionStatus = { state: 'connecting', grants: [] };

/**
 * Gives the hooks below it their client. Create the client outside any component.
 *
 * @example
 * const client = createClient({ url: 'https://live.example.com' });
 * root.render(<RoomcastProvider client={client}><App /></RoomcastProvider>);
 */
export function RoomcastProvider(props: {
  client: Client | AnyTypedClient;
  children?: ReactNode;
}): ReactElement {
  return createElement(ClientContext.Provider, { value: props.client as Client }, props.children);
}

type AnyTypedClient = Omit<Client, 'subscribe'> & {
  readonly subscribe: (room: never, handler: never) => unknown;
};

/**
 * The type of `useRoom` for an app that has declared its rooms.
 *
 * @example
 * export const useAppRoom = useRoom as UseRoom<Rooms>;
 */
export type UseRoom<Rooms extends RoomDeclaration> = <Given extends RoomOf<Rooms>>(
  room: Declared<Rooms, Given> | null | undefined,
  handler: TypedHandler<Rooms, Given>,
  options?: SubscribeOptions,
) => SubscriptionStatus;

/**
 * Subscribes to `room` while the component is mounted; `null` subscribes to nothing. The room is compared by
 * value and the latest callbacks are used, so all of them can be written inline. A component that `<Activity>`
 * hides is not subscribed, and gets `onRefetch` when it is shown.
 *
 * @example
 * const { state } = useRoom<Order>({ customer: id }, (order) => add(order), { onRefetch: refetch });
 */
export function useRoom<Data = unknown>(
  room: Room | object | null | undefined,
  handler: Handler<Data, TriggerDetails>,
  options: SubscribeOptions = {},
): SubscriptionStatus {
  return useSubscription(room, handler, options).status;
}

/**
 * Makes the user present in `room` while the component is mounted, and gives who is there.
 *
 * @example
 * const { members } = usePresence<{ name: string }>({ document: id });
 * return members.map(({ user_id, info }) => <Avatar key={user_id} name={info.name} />);
 */
export function usePresence<Info = unknown>(
  room: Room | object | null | undefined,
): Presence<Info> & SubscriptionStatus {
  const { status, presence } = useSubscription(room, IGNORE, { onPresence: IGNORE }, true);
  return useMemo(() => ({ ...status, ...(presence as Presence<Info>) }), [status, presence]);
}

/**
 * Calls `handler` with the others' signals in `room`, and gives a function that sends one. That function never changes.
 *
 * @example
 * const send = useSignal<Point>({ document: id }, (point, { user_id }) => moveCursor(user_id, point));
 * return <main onPointerMove={throttle(({ pageX: x, pageY: y }) => send({ x, y }), 50)} />;
 */
export function useSignal<Data = unknown>(
  room: Room | object | null | undefined,
  handler?: SignalHandler<Data>,
): (data: Data) => boolean {
  return useSubscription(room, IGNORE, { onSignal: handler as SignalHandler | undefined }).signal;
}

/** `presence` stays empty without `keepsPresence`, which spares `useRoom` a render for each change. */
function useSubscription<Data>(
  room: Room | object | null | undefined,
  handler: Handler<Data, TriggerDetails>,
  options: SubscribeOptions,
  keepsPresence = false,
): { status: SubscriptionStatus; presence: Presence; signal: Subscription['signal'] } {
  const client = useClient();
  const isPresent = options.onPresence !== undefined;
  const json = room ? JSON.stringify(room, sortKeys) : undefined;
  const target = useMemo(() => ({ client, json, isPresent, hasHeard: false }), [client, json, isPresent]);
  const [reported, setReported] = useState<{ target: object; status: SubscriptionStatus }>();
  const [seen, setSeen] = useState<{ target: object; presence: Presence }>();
  const active = useRef<{ target: object; subscription: Subscription }>(undefined);

  const latest = useRef({ target, handler, options });
  useInsertionEffect(() => {
    latest.current = { target, handler, options };
  });

  const checkGap = useGapCheck(target);

  useEffect(() => {
    if (target.json === undefined) return;
    // Effects are cleaned up some time after a render: until then, the old room must not reach the new callbacks.
    const current = (): typeof latest.current | undefined =>
      latest.current.target === target ? latest.current : undefined;
    const onPresence = (presence: Presence): unknown => {
      if (keepsPresence) setSeen({ target, presence });
      return current()?.options.onPresence?.(presence);
    };
    const subscription = target.client.subscribe<Data>(
      JSON.parse(target.json) as Room,
      (data, details) => {
        target.hasHeard = true;
        return current()?.handler(data, details);
      },
      {
        refetchOnSubscribe: checkGap() || latest.current.options.refetchOnSubscribe,
        // A component that is shown again has kept what it heard.
        last: target.hasHeard ? undefined : latest.current.options.last,
        onRefetch: () => current()?.options.onRefetch?.(),
        onPresence: target.isPresent ? onPresence : undefined,
        onSignal: (data, details) => current()?.options.onSignal?.(data, details),
        onStatus(status) {
          setReported({ target, status });
          return current()?.options.onStatus?.(status);
        },
      },
    );
    active.current = { target, subscription };
    return () => {
      subscription.unsubscribe();
      setReported(undefined);
      setSeen(undefined);
    };
  }, [target, checkGap, keepsPresence]);

  // What is meant for the new room must not go to the old one either.
  const signal = useCallback(
    (data: unknown) =>
      active.current?.target === latest.current.target && active.current.subscription.signal(data),
    [],
  );
  const status = reported?.target === target ? reported.status : SUBSCRIBING;
  const presence = seen?.target === target ? seen.presence : NOBODY;
  return { status: json === undefined ? CLOSED : status, presence, signal };
}

/**
 * The state of the connection and the user's grants.
 *
 * @example
 * const { state } = useConnectionStatus();
 * return state === 'reconnecting' ? <Banner>Reconnecting…</Banner> : null;
 */
export function useConnectionStatus(): ConnectionStatus {
  const client = useClient();
  return useSyncExternalStore(
    client.onStatus,
    () => client.status,
    () => ON_SERVER,
  );
}

/**
 * The client's id, for a request whose trigger is to skip this client with `except_client`.
 *
 * @example
 * const clientId = useClientId();
 * const save = (task: Task) => api.post('/tasks', task, { headers: { 'X-Client-Id': clientId } });
 */
export function useClientId(): string {
  return useClient().id;
}

/**
 * React can keep a component's state and data while its effects are off. Gives a function to call on each subscribe,
 * which says whether the component has spent time like that since it got this target.
 */
function useGapCheck(target: object): () => boolean {
  const state = useMemo(() => ({ target, wasShown: false, hasGap: false }), [target]);

  // A commit runs insertion effects in a hidden tree too, but layout effects only in one that is shown.
  useInsertionEffect(() => afterThisTurn(() => (state.hasGap ||= !state.wasShown)), [state]);
  // React 18 warns of a layout effect on a server.
  const useShownEffect = 'window' in globalThis ? useLayoutEffect : useInsertionEffect;
  useShownEffect(() => void (state.wasShown = true), [state]);

  return useCallback(() => {
    // Strict Mode repeats an effect at once, before anything can be missed. Any later repeat follows a pause.
    afterThisTurn(() => (state.hasGap = true));
    return state.hasGap;
  }, [state]);
}

function afterThisTurn(action: () => unknown): void {
  void Promise.resolve().then(action);
}

function useClient(): Client {
  const client = useContext(ClientContext);
  if (!client) throw new Error('Roomcast hooks need a <RoomcastProvider client={…}> above them');
  return client;
}

function sortKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}
