import { maxHeaderSize, type Server } from 'node:http';
import type { Socket } from 'node:net';
import type { Warn } from '../platform/logger.ts';

/**
 * Logs the requests that Node refuses before any route sees them, where a real client can be the sender. It stands
 * in front of `emit`, because a listener for "clientError" would switch Node's own answers off.
 */
export function logUnreadableRequests(server: Server, headerSetting: string, warn: Warn): void {
  const limit = (server as { maxHeaderSize?: number }).maxHeaderSize ?? maxHeaderSize;
  const messages: Record<string, string> = {
    HPE_HEADER_OVERFLOW: `refused a request with over ${limit} bytes of URL and headers, as from too many cookies (${headerSetting})`,
    HPE_PAUSED_H2_UPGRADE: 'refused a request in HTTP/2; have its client or proxy use HTTP/1.1',
  };
  const emit = server.emit.bind(server) as (event: string, ...args: unknown[]) => boolean;
  server.emit = (event: string, ...args: unknown[]): boolean => {
    if (event === 'clientError') {
      // The error holds the request's bytes, so only its code is used.
      const [{ code = '' }, socket] = args as [NodeJS.ErrnoException, Socket];
      if (messages[code]) warn({ address: socket.remoteAddress }, messages[code]);
    }
    return emit(event, ...args);
  };
}
