// Settings that are valid and unsafe. A node logs these when it starts, and `roomcast check` lists them.
import { networkVolumeOf } from '../../platform/network-volume.ts';
import type { Settings } from './settings.ts';

interface SettingWarning {
  readonly detail: string;
  readonly advice: string;
}

/** The least that Standard Webhooks asks for. */
const MIN_SIGNING_BYTES = 24;
/** The least that RFC 7518 asks for. */
const MIN_HS256_BYTES = 32;
/** A wildcard in a web host's last two labels, as in https://*example.com, covers names that anyone can register. */
const OPEN_DOMAIN =
  /^https?:\/\/([^:]*\.)?([^.:]*\*[^.:]*\.(?!(localhost|test|local|internal)(:|$))[^.:]+|[^.:]+\.[^.:]*\*[^.:]*)(:|$)/;

export function settingWarnings(settings: Settings): SettingWarning[] {
  const { webhookSecret = [], jwtSecret = [], jwtJwksUrl = '', dataDir, allowedOrigins } = settings;
  const warnings: SettingWarning[] = [];
  const bytes = Math.min(
    ...webhookSecret.map((secret) => Buffer.from(secret.replace(/^whsec_/, ''), 'base64').length),
  );
  if (bytes < MIN_SIGNING_BYTES) {
    warnings.push({
      detail: `ROOMCAST_WEBHOOK_SECRET has ${bytes} bytes, and Standard Webhooks asks for at least ${MIN_SIGNING_BYTES}`,
      advice: 'rotate to one made with: echo whsec_$(openssl rand -base64 32)',
    });
  }
  if (jwtSecret.some((secret) => Buffer.byteLength(secret) < MIN_HS256_BYTES)) {
    warnings.push({
      detail: `ROOMCAST_JWT_SECRET has under ${MIN_HS256_BYTES} bytes, and anyone who holds a token can try to guess it`,
      advice: 'rotate to one made with: openssl rand -hex 32',
    });
  }
  if (/^http:\/\/(?!(localhost|127(\.\d+){3}|\[::1\])(:|\/|$))/i.test(jwtJwksUrl)) {
    warnings.push({
      detail:
        'the key set is fetched over plain HTTP, so whoever is on the way can add a key and sign any grant',
      advice: 'use https in ROOMCAST_JWT_JWKS_URL, unless that network is your own',
    });
  }
  if (!settings.amqpUrl && (settings.retryRules?.length || settings.errorQueues.length > 0)) {
    warnings.push({
      detail: 'ROOMCAST_RETRY_RULES and ROOMCAST_ERROR_QUEUES have no effect with the embedded log',
      advice: 'set ROOMCAST_AMQP_URL to the RabbitMQ that has those queues',
    });
  }
  const volume = networkVolumeOf(dataDir);
  if (volume) {
    warnings.push({
      detail: `the data folder is on a network volume (${volume}), where SQLite's locks can fail and its file be corrupted`,
      advice: 'set ROOMCAST_DATA_DIR to a local disk or a block volume',
    });
  }
  for (const origin of allowedOrigins) {
    if (origin !== '*' && origin !== 'null' && !OPEN_DOMAIN.test(origin)) continue;
    const who =
      { '*': 'any site', null: 'any site, from a sandboxed frame,' }[origin] ?? "a stranger's domain";
    warnings.push({
      detail: `with the origin ${origin}, ${who} may connect with its visitors' cookies`,
      advice: 'list your own origins in ROOMCAST_ALLOWED_ORIGINS, unless your API takes tokens alone',
    });
  }
  return warnings;
}
