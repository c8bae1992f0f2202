import type { IncomingMessage } from 'node:http';
import type { Server, Socket } from 'node:net';
import proxyAddr from 'proxy-addr';
import type { Logger } from '../platform/logger.ts';

/** Whether to believe the proxy at this address, which is `hop` steps from the node. */
type Trust = (address: string, hop: number) => boolean;

/** The peer of a unix socket has no address, and is on this machine. */
const LOCAL_PEER = '127.0.0.1';

function compileTrust(trustProxy: number | readonly string[] = 0): Trust {
  if (typeof trustProxy === 'number') return (_, hop) => hop < trustProxy;
  const isListed = proxyAddr.compile([...trustProxy]);
  return (address: string | undefined, hop) => isListed(address ?? LOCAL_PEER, hop);
}

/** Undefined for a TCP socket that has closed, whose headers must then not be believed. */
function peerAddress({ remoteAddress, server }: Socket & { server?: Server | null }): string | undefined {
  return remoteAddress ?? (typeof server?.address() === 'string' ? LOCAL_PEER : undefined);
}

/** Some proxies add the client's port, which would make each connection a new address. */
const WITH_PORT = /^(?:\[(.+)\](?::\d+)?|([\d.]+):\d+)$/;

/** The client's address, with IPv4 always in its short form. */
function clientAddress(request: IncomingMessage, trust: Trust): string {
  const remoteAddress = peerAddress(request.socket);
  if (remoteAddress === undefined) return '';
  const isDirect = request.headers['x-forwarded-for'] === undefined;
  const address = isDirect
    ? remoteAddress
    : (proxyAddr(request, trust) ?? remoteAddress).replace(WITH_PORT, '$1$2');
  return address.replace(/^::ffff:(?=\d+\.)/i, '');
}

const PROXY_HEADERS = ['x-forwarded-for', 'forwarded', 'x-real-ip'];

function proxyWarning(logger: Logger): (request: IncomingMessage) => void {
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

/** Tells where requests come from, under ROOMCAST_TRUST_PROXY. */
export interface Addresses {
  readonly trust: Trust;
  readonly of: (request: IncomingMessage) => string;
  /** Whether it came from a trusted proxy, whose `X-Forwarded-*` headers count. */
  readonly isProxied: (request: IncomingMessage) => boolean;
  /** Show it every request: it warns once if one came through a proxy that nobody has told the node about. */
  readonly noticeProxy: (request: IncomingMessage) => void;
}

export function clientAddresses(
  trustProxy: number | readonly string[] | undefined,
  logger: Logger,
): Addresses {
  const trust = compileTrust(trustProxy);
  return {
    trust,
    of: (request) => clientAddress(request, trust),
    isProxied: ({ socket }) => trust(peerAddress(socket) ?? '', 0),
    noticeProxy: trustProxy === undefined ? proxyWarning(logger) : () => {},
  };
}
