import { constants, existsSync } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { isOnApi } from '../../access/api-client.ts';
import type { Settings } from '../../gateway/settings/settings.ts';
import { settingWarnings } from '../../gateway/settings/warnings.ts';
import { readCertificate } from '../../http/certificate.ts';
import { proxyFor } from '../../platform/outbound-proxy.ts';
import { failure, ok, warning, type CheckFinding } from './finding.ts';

async function canCreateIn(folder: string): Promise<boolean> {
  if (!existsSync(folder)) return canCreateIn(dirname(folder));
  const isWritable = await access(folder, constants.W_OK | constants.X_OK).then(
    () => true,
    () => false,
  );
  return isWritable && (await stat(folder)).isDirectory();
}

function describeProxies({ alertWebhookUrl, webhookUrl, apiUrl }: Settings): CheckFinding[] {
  const urls = {
    alerts: alertWebhookUrl,
    webhooks: webhookUrl && !isOnApi(webhookUrl, apiUrl) && webhookUrl,
  };
  return Object.entries(urls).flatMap(([what, url]) => {
    const proxy = url && proxyFor(new URL(url));
    return proxy ? ok(`${what} go through ${proxy.description}`) : [];
  });
}

/** Finds what is valid, yet will not do what its author expects. Throws a SettingsError as `serve` would. */
export async function checkNode(settings: Settings): Promise<CheckFinding[]> {
  readCertificate(settings);
  const findings = [ok('every setting is valid')];
  const folder = resolve(settings.dataDir);
  if (!(await canCreateIn(folder))) {
    findings.push(
      failure(`this user can't write in ${folder}`, 'set ROOMCAST_DATA_DIR to a folder that it can'),
    );
  }
  if (settings.apiKeys.length === 0 && !settings.namedKeys?.length && settings.amqpUrl === undefined) {
    const advice = 'set ROOMCAST_API_KEYS (openssl rand -hex 24 makes one), or ROOMCAST_AMQP_URL';
    findings.push(warning('your API has no way to send a trigger', advice));
  }
  if (settings.adminToken === undefined && settings.viewerToken === undefined) {
    findings.push(warning('the dashboard and /metrics are closed', 'set ROOMCAST_ADMIN_TOKEN'));
  }
  findings.push(...settingWarnings(settings).map(({ detail, advice }) => warning(detail, advice)));
  findings.push(...describeProxies(settings));
  return findings;
}
