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
const NOT_ALLOWED = 530;
/** RabbitMQ's words for its limits on connections, channels, consumers, queues and exchanges, and then amqplib's. */
const LIMIT_REACHED = /limit\b.* (is|has been) reached|reached (the )?(maximum|negotiated)|No channels left/;
const NO_REPLICA = /queue '([^']*)' in vhost .* does not have a (?:running )?replica/;

/** Whether an operator's limit, or a hosted plan's, was the cause. It may pass once others use less. */
export const isAtLimit = (error: unknown): boolean => LIMIT_REACHED.test(String(error));

/** Whether the cause is a stream that has no running replica on the broker that was asked. */
export const lacksReplica = (error: unknown): boolean => NO_REPLICA.test(String(error));

export const shellQuoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** A stream gets replicas only on the brokers that the cluster had when it was made. */
export function addReplicaAdvice(stream: string, { vhost }: BrokerAddress): string {
  const command = `rabbitmq-streams add_replica --vhost ${shellQuoted(vhost)} ${shellQuoted(stream)} NODE`;
  return `if that broker joined later, run ${command}, where NODE is its name in rabbitmqctl cluster_status`;
}

/** The kind of a failure that trying again won't mend; undefined for any other. */
export function refusalOf(error: unknown): Refusal | undefined {
  const { message = '', code } = error as { message?: string; code?: string | number };
  // amqplib reports a failed handshake in words alone.
  if (message.startsWith('Handshake terminated by server: 403')) return 'login';
  if (isAtLimit(error)) return undefined;
  if (message.includes('ConnectionOpenOk') || (code === NOT_ALLOWED && /vhost/.test(message))) return 'vhost';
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
  const [, stream] = NO_REPLICA.exec(cause) ?? [];
  if (stream !== undefined)
    return `${broker} has no running replica of the stream ${stream}; ${addReplicaAdvice(stream, address)}`;
  if (isAtLimit(error)) {
    const words = cause.startsWith('No channels')
      ? 'channel_max allows no more channels on a connection'
      : cause;
    return `${broker} is at one of its limits (${words}); raise that limit, or use less of it elsewhere`;
  }
  switch (refusalOf(error)) {
    case 'login':
      return `${broker} refused the login of ${user}: wrong user name or password; check ${names.url}`;
    case 'vhost':
      return `${broker} refused the vhost ${vhost}: it does not exist, or ${user} has no permission for it${code === NOT_ALLOWED ? ` (${cause})` : ''}`;
    case 'permission':
      return `${broker} says that ${user} lacks a permission; grant it with rabbitmqctl set_permissions (${cause})`;
    case 'certificate':
      return `${broker} has a certificate that is not trusted (${cause}); for a private CA set ${names.ca}`;
    default:
      return `${broker}: ${cause}`;
  }
}
