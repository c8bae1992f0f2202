import { describeAddress, type BrokerAddress } from './address.ts';

const ACCESS_REFUSED = 403;

/** Says why a session failed and how to mend it, without the password. */
export function explainBrokerError(error: unknown, address: BrokerAddress): string {
  const { message, code } = error as { message?: string; code?: string | number };
  const cause = message || String(code ?? error);
  const broker = `RabbitMQ at ${describeAddress(address)}`;
  const [user, vhost] = [JSON.stringify(address.username), JSON.stringify(address.vhost)];
  // amqplib reports a failed handshake in words alone.
  if (cause.startsWith('Handshake terminated by server: 403')) {
    return `${broker} refused the login of ${user}: wrong user name or password; check ROOMCAST_AMQP_URL`;
  }
  if (cause.includes('ConnectionOpenOk') || cause.includes('530 (NOT-ALLOWED)')) {
    return `${broker} refused the vhost ${vhost}: it does not exist, or ${user} has no permission for it`;
  }
  if (code === ACCESS_REFUSED) {
    return `${broker} says that ${user} lacks a permission; grant it with rabbitmqctl set_permissions (${cause})`;
  }
  if (typeof code === 'string' && /CERT|VERIFY/.test(code)) {
    return `${broker} has a certificate that is not trusted (${cause}); for a private CA set ROOMCAST_AMQP_CA`;
  }
  return `${broker}: ${cause}`;
}
