import { describeAddress, type BrokerAddress } from './address.ts';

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
