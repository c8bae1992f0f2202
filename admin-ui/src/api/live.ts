import type { LiveClientEvents, LiveServerEvents, LiveUpdate, WatchRequest } from '@roomcast/shared/api';
import { useEffect, useEffectEvent, useState, useSyncExternalStore } from 'react';
import { io, type Socket } from 'socket.io-client';
import { PATH_PREFIX } from '../lib/path-prefix.ts';
import { LIVE_NAMESPACE } from './constants.ts';
import { queryClient, refreshAll, SESSION_KEY } from './queries.ts';

export type LinkState = { name: 'connecting' | 'live' } | { name: 'lost'; since: number };

const RETRY_MS = 3000;

// WebSocket comes first because long polling needs a load balancer with sticky sessions.
const socket: Socket<LiveServerEvents, LiveClientEvents> = io(LIVE_NAMESPACE, {
  path: `${PATH_PREFIX}/socket.io`,
  autoConnect: false,
  transports: ['websocket', 'polling'],
  tryAllTransports: true,
  reconnectionDelayMax: RETRY_MS,
});

let state: LinkState = { name: 'connecting' };
const listeners = new Set<() => void>();

function setState(next: LinkState): void {
  state = next;
  listeners.forEach((listener) => listener());
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export const useLinkState = (): LinkState => useSyncExternalStore(subscribe, () => state);

/** Holds the live link open, and returns the function that closes it. */
export function openLink(csrfToken: string | null): () => void {
  let retry: ReturnType<typeof setTimeout> | undefined;

  function onConnect(): void {
    if (state.name === 'lost') refreshAll();
    setState({ name: 'live' });
  }

  function onLoss(): void {
    if (state.name !== 'lost') setState({ name: 'lost', since: Date.now() });
    if (socket.active) return;
    // The server turned us away, which the client never retries by itself. The login may have ended.
    void queryClient.invalidateQueries({ queryKey: SESSION_KEY });
    retry = setTimeout(() => socket.connect(), RETRY_MS);
  }

  socket.auth = { csrf_token: csrfToken };
  socket.on('connect', onConnect).on('disconnect', onLoss).on('connect_error', onLoss).connect();
  return () => {
    clearTimeout(retry);
    socket.off('connect', onConnect).off('disconnect', onLoss).off('connect_error', onLoss).disconnect();
    setState({ name: 'connecting' });
  };
}

/**
 * Has the gateway send updates while the component is mounted and its tab visible, and at no other time.
 * One component watches at a time. Returns the gateway's reason if it refuses.
 */
export function useWatch(watch: WatchRequest, onUpdate: (update: LiveUpdate) => void): string | undefined {
  const [refusal, setRefusal] = useState<string>();
  const receive = useEffectEvent(onUpdate);
  const { overview, queues, tail } = watch;

  useEffect(() => {
    function send(request: WatchRequest): void {
      if (!socket.connected) return;
      socket.emit('watch', request, (ack) => setRefusal(ack.code === 'error' ? ack.detail : undefined));
    }
    const renew = (): void => send(document.hidden ? {} : { overview, queues, tail });
    const listener = (update: LiveUpdate): void => receive(update);

    socket.on('connect', renew).on('update', listener);
    document.addEventListener('visibilitychange', renew);
    renew();
    return () => {
      socket.off('connect', renew).off('update', listener);
      document.removeEventListener('visibilitychange', renew);
      send({});
    };
  }, [overview, queues, tail]);
  return refusal;
}
