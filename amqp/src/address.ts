// Where a broker is, and why it can't be used. Apart from the rest, so that reading a URL does not load amqplib.
import { decodePercents } from '@roomcast/shared';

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

type Refusal = 'login' | 'vhost' | 'permission' | 'certificate';

const ACCESS_REFUSED = 403;

/** The kind of a failure that trying again won't mend; undefined for any other. */
export function refusalOf(error: unknown): Refusal | undefined {
  const { message = '', code } = error as { message?: string; code?: string | number };
  // amqplib reports a failed handshake in words alone.
  if (message.startsWith('Handshake terminated by server: 403')) return 'login';
  if (message.includes('ConnectionOpenOk') || message.includes('530 (NOT-ALLOWED)')) return 'vhost';
  if (code === ACCESS_REFUSED) return 'permission';
  return typeof code === 'string' && /CERT|VERIFY/.test(code) ? 'certificate' : undefined;
}

/** Says why a session failed and how to mend it, without the password. `names` are the settings to mend. */
export function explainBrokerError(
  error: unknown,
  address: BrokerAddress,
  names = { url: 'ROOMCAST_AMQP_URL', ca: 'ROOMCAST_AMQP_CA' },
): string {
  const { message, code } = error as { message?: string; code?: string | number };
  const cause = message || String(code ?? error);
  const broker = `RabbitMQ at ${describeAddress(address)}`;
  const [user, vhost] = [JSON.stringify(address.username), JSON.stringify(address.vhost)];
  switch (refusalOf(error)) {
    case 'login':
      return `${broker} refused the login of ${user}: wrong user name or password; check ${names.url}`;
    case 'vhost':
      return `${broker} refused the vhost ${vhost}: it does not exist, or ${user} has no permission for it`;
    case 'permission':
      return `${broker} says that ${user} lacks a permission; grant it with rabbitmqctl set_permissions (${cause})`;
    case 'certificate':
      return `${broker} has a certificate that is not trusted (${cause}); for a private CA set ${names.ca}`;
    default:
      return `${broker}: ${cause}`;
  }
}
