import { Endpoint } from '../upstream/endpoint.ts';
import { retryAfterMs } from '../webhooks/retry-policy.ts';
import { RefusedError, SEND_TIMEOUT_MS, type Channel } from './channel.ts';

/** Slack reads these three as the marks of links and mentions. */
function escape(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

export function webhookChannel(url: string): Channel {
  const endpoint = new Endpoint(url, { timeoutMs: SEND_TIMEOUT_MS });
  return {
    name: 'webhook',
    setting: 'ROOMCAST_ALERT_WEBHOOK_URL',
    async send({ text }) {
      const { status, retryAfter } = await endpoint.post(JSON.stringify({ text: escape(text) }));
      if (status >= 300) throw new RefusedError(`it answered ${status}`, retryAfterMs(retryAfter));
    },
    close: () => endpoint.close(),
  };
}
