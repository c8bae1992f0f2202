import type { IncomingMessage } from 'node:http';
import proxyAddr from 'proxy-addr';
import type { Settings } from '../settings/index.ts';

/** Whether to believe the proxy at this address, which is `hop` steps from the node. */
export type Trust = (address: string, hop: number) => boolean;

export function compileTrust(trustProxy: Settings['trustProxy'] = 0): Trust {
  return typeof trustProxy === 'number' ? (_, hop) => hop < trustProxy : proxyAddr.compile([...trustProxy]);
}

/** Some proxies add the client's port, which would make each connection a new address. */
const WITH_PORT = /^(?:\[(.+)\](?::\d+)?|([\d.]+):\d+)$/;

/** The client's address, with IPv4 always in its short form. */
export function clientAddress(request: IncomingMessage, trust: Trust): string {
  const { remoteAddress } = request.socket;
  // A socket that has closed has no address.
  if (remoteAddress === undefined) return '';
  const isDirect = request.headers['x-forwarded-for'] === undefined;
  const address = isDirect ? remoteAddress : proxyAddr(request, trust).replace(WITH_PORT, '$1$2');
  return address.replace(/^::ffff:(?=\d+\.)/i, '');
}
