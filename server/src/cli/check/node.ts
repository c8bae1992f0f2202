import { constants, existsSync } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import type { Settings } from '../../gateway/settings/settings.ts';
import { readCertificate } from '../../http/certificate.ts';
import { failure, ok, warning, type CheckFinding } from './finding.ts';

async function canCreateIn(folder: string): Promise<boolean> {
  if (!existsSync(folder)) return canCreateIn(dirname(folder));
  const isWritable = await access(folder, constants.W_OK | constants.X_OK).then(
    () => true,
    () => false,
  );
  return isWritable && (await stat(folder)).isDirectory();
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
  if (settings.apiKeys.length === 0 && settings.amqpUrl === undefined) {
    const advice = 'set ROOMCAST_API_KEYS (openssl rand -hex 24 makes one), or ROOMCAST_AMQP_URL';
    findings.push(warning('your API has no way to send a trigger', advice));
  }
  if (settings.adminToken === undefined && settings.viewerToken === undefined) {
    findings.push(warning('the dashboard and /metrics are closed', 'set ROOMCAST_ADMIN_TOKEN'));
  }
  if (settings.allowedOrigins.includes('*')) {
    const advice = 'list your own origins in ROOMCAST_ALLOWED_ORIGINS';
    findings.push(warning("any site may connect with its visitors' cookies", advice));
  }
  return findings;
}
