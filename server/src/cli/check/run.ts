import { parseSettings, type Settings } from '../../gateway/settings/settings.ts';
import { SettingsError } from '../../platform/errors.ts';
import { optionsFrom, type UserFlags } from '../flags.ts';
import { checkApi, checkAuthorize } from './api.ts';
import { checkBroker } from './broker.ts';
import { failure, type CheckFinding } from './finding.ts';
import { checkSignedGrants } from './grants.ts';
import { checkNode } from './node.ts';
import { checkOutbox } from './outbox.ts';
import { checkRedis } from './redis.ts';

export type CheckFlags = UserFlags & { readonly json?: boolean; readonly jwt?: string } & Record<
    string,
    unknown
  >;

type PartFinding = CheckFinding & { readonly part: string };

async function examine(settings: Settings, user: UserFlags, jwt?: string): Promise<PartFinding[]> {
  const parts = {
    settings: checkNode(settings),
    api: checkApi(settings, user),
    authorize: checkAuthorize(settings, user),
    jwt: checkSignedGrants(settings, jwt),
    rabbitmq: checkBroker(settings),
    redis: checkRedis(settings),
    outbox: checkOutbox(settings),
  };
  const byPart = Object.entries(parts).map(async ([part, checking]) =>
    (await checking).map((finding) => ({ part, ...finding })),
  );
  return (await Promise.all(byPart)).flat();
}

function asText(findings: PartFinding[]): string {
  const lines = findings.map(({ part, status, detail, advice }) => {
    const label = status.padEnd(9) + part.padEnd(10);
    return label + detail + (advice === undefined ? '' : `\n${'-> '.padStart(label.length)}${advice}`);
  });
  return lines.join('\n');
}

export async function check({
  json,
  jwt,
  token,
  cookie,
  header,
  ...settingFlags
}: CheckFlags): Promise<void> {
  let findings: PartFinding[];
  try {
    findings = await examine(parseSettings(await optionsFrom(settingFlags)), { token, cookie, header }, jwt);
    process.exitCode = findings.some(({ status }) => status === 'failed') ? 1 : 0;
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    findings = error.problems.map((problem) => ({ part: 'settings', ...failure(problem) }));
    process.exitCode = 2;
  }
  console.log(json ? JSON.stringify({ ok: process.exitCode === 0, findings }) : asText(findings));
}
