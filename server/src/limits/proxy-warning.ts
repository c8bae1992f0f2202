import type { IncomingMessage } from 'node:http';
import type { Logger } from '../logger.ts';

const PROXY_HEADERS = ['x-forwarded-for', 'forwarded', 'x-real-ip'];

/** For a node that trusts no proxy. Gives a function to show each request to, which warns once. */
export function proxyWarning(logger: Logger): (request: IncomingMessage) => void {
  let hasWarned = false;
  return ({ headers, socket }) => {
    const header = hasWarned ? undefined : PROXY_HEADERS.find((name) => headers[name] !== undefined);
    if (header === undefined) return;
    hasWarned = true;
    logger.warn(
      { header, address: socket.remoteAddress },
      'a request came through a proxy, and ROOMCAST_TRUST_PROXY is unset: all its clients count as one address. ' +
        'Set it to the number of proxies or their addresses, or to 0 if there is none',
    );
  };
}
