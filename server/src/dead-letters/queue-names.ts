// Apart from the code that sends, so that reading the settings loads no AMQP client.

const OWN_QUEUES =
  /^(log|dead|dead-letters|audit|presence|connections|receipts|webhooks|retries|cluster)(\.|$)/;
export const MAX_NAME_BYTES = 255;

export function isOwnQueue(name: string, prefix: string): boolean {
  return name.startsWith(`${prefix}.`) && OWN_QUEUES.test(name.slice(prefix.length + 1));
}
