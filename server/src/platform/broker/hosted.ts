import type { BrokerAddress } from '@roomcast/amqp/address';

const AMAZON_MQ = /\.mq\.[\w-]+\.(amazonaws\.com(\.cn)?|on\.aws)$/i;

/** Why the broker at this address can't be used, if its name says so. Its version and its answers would not. */
export function unsupportedHost({ hostname }: BrokerAddress): string | undefined {
  if (!AMAZON_MQ.test(hostname)) return undefined;
  return `${hostname} is Amazon MQ, which does not support the streams that Roomcast keeps its log in; use another RabbitMQ, or one node without ROOMCAST_AMQP_URL`;
}
