import { createClient } from '@roomcast/client';
import { RETRY_MS, type StartClient } from './listener.ts';

export const startLibraryClient: StartClient = ({ url, token, clientId, last, transport, listeners }) => {
  const client = createClient({
    url,
    token,
    id: clientId,
    retryDelay: RETRY_MS,
    socketOptions: { transports: [transport] },
  });
  for (const { room, onPublish, onLive, onRefetch, onRefused } of listeners) {
    client.subscribe(room, onPublish, {
      last,
      onRefetch,
      onStatus({ state }) {
        if (state === 'live') onLive();
        if (state === 'refused') onRefused();
      },
    });
  }
  return client.disconnect;
};
