import { decodePercents } from '../text-encoding.ts';

export interface BrokerAddress {
  readonly protocol: 'amqp' | 'amqps';
  readonly hostname: string;
  readonly port: number;
  readonly username: string;
  readonly password: string;
  readonly vhost: string;
}

// The credentials end at the last "@", so a password may hold any character, escaped or not.
const URL_PARTS =
  /^(amqps?):\/\/(?:([^:]*)(?::(.*))?@)?(\[[\da-f:.]+\]|[\w.-]+)(?::(\d{1,5}))?(?:\/([^?@]*))?(?:\?[^@]*)?$/i;

function parseAddress(url: string): BrokerAddress {
  const [, scheme, username, password = '', host = '', port, vhost] = URL_PARTS.exec(url.trim()) ?? [];
  if (scheme === undefined || Number(port) > 65_535) {
    throw new Error('must look like amqp://user:password@host:5672/vhost, with commas between several');
  }
  const protocol = scheme.toLowerCase() as BrokerAddress['protocol'];
  return {
    protocol,
    hostname: host.replace(/^\[|\]$/g, ''),
    port: Number(port ?? (protocol === 'amqps' ? 5671 : 5672)),
    username: username === undefined ? 'guest' : decodePercents(username),
    password: username === undefined ? 'guest' : decodePercents(password),
    vhost: vhost ? decodePercents(vhost) : '/',
  };
}

/** Parses one URL or several. An error never quotes them. */
export function parseBrokerAddresses(urls: string | readonly string[]): BrokerAddress[] {
  const each = typeof urls === 'string' ? urls.split(/,(?=\s*amqps?:\/\/)/i) : urls;
  if (each.length === 0) throw new Error('must hold at least one URL');
  return each.map(parseAddress);
}

/** Names an address without its credentials. */
export function describeAddress({ hostname, port }: BrokerAddress): string {
  return `${hostname.includes(':') ? `[${hostname}]` : hostname}:${port}`;
}
