import { distance } from 'fastest-levenshtein';
import { z } from 'zod';
import { isOwnQueue } from '../../dead-letters/queue-names.ts';
import { SettingsError, variableName } from '../../platform/errors.ts';
import { apiSettings, HOOK_NAMES, hookSettings, hooksOption } from './api.ts';
import { deadLetterSettings } from './dead-letters.ts';
import { authorizeSettings, jwtSettings, takesSignedGrants } from './grants.ts';
import { limitSettings, rateSettings } from './limits.ts';
import { logSettings } from './log.ts';
import { explainSharedKeys } from './named-keys.ts';
import { accessSettings, nodeSettings } from './node.ts';
import { alertSettings, operationsSettings } from './operations.ts';
import { outboxSettings } from './outbox.ts';
import { peerSettings } from './peers.ts';
import { webhookSettings } from './webhooks.ts';

/** Every setting, under the heading that it has in the help and the manual. */
export const settingGroups = {
  Node: nodeSettings,
  'Your API': apiSettings,
  'Rooms that are granted on subscribe': authorizeSettings,
  'Signed grants': jwtSettings,
  Access: accessSettings,
  'RabbitMQ and the log': logSettings,
  'The PostgreSQL outbox': outboxSettings,
  'Dead letters': deadLetterSettings,
  Limits: limitSettings,
  'Presence and signals': peerSettings,
  Operations: operationsSettings,
  'Rates and counts': rateSettings,
  Webhooks: webhookSettings,
  Alerts: alertSettings,
  Hooks: hookSettings,
};

const schema = z.object({
  ...nodeSettings,
  ...apiSettings,
  ...authorizeSettings,
  ...jwtSettings,
  ...accessSettings,
  ...logSettings,
  ...outboxSettings,
  ...deadLetterSettings,
  ...limitSettings,
  ...peerSettings,
  ...operationsSettings,
  ...rateSettings,
  ...webhookSettings,
  ...alertSettings,
  ...hookSettings,
  hooks: hooksOption,
});

/** Checked settings. Times are in milliseconds and sizes in bytes. */
export type Settings = Readonly<z.output<typeof schema>>;
export type SettingOptions = z.input<typeof schema>;

/** The settings that have a variable and a flag. */
export const settingSchemas: Record<string, z.ZodType> = schema.omit({ hooks: true }).shape;

export function isSecret(setting: string): boolean {
  return settingSchemas[setting]?.meta()?.secret === true;
}

/** The default as a user would write it; empty if there is none. */
export function defaultText(setting: string): string {
  const found = settingSchemas[setting];
  return found instanceof z.ZodPrefault ? String(found.def.defaultValue) : '';
}

const MAX_TYPOS = 4;

export function explainUnknown(name: string, known: readonly string[]): string {
  if (HOOK_NAMES.includes(name)) return `${name} is a hook; write hooks: { ${name} }`;
  const least = Math.min(MAX_TYPOS, ...known.map((other) => distance(name, other)));
  const nearest = known.filter((other) => distance(name, other) === least);
  const advice = nearest.length > 0 ? `did you mean ${nearest.join(' or ')}?` : 'see roomcast serve --help';
  return `${name} is not a setting; ${advice}`;
}

function explainIssue(issue: z.core.$ZodIssue, options: Record<string, unknown>): string {
  const setting = String(issue.path[0]);
  if (setting === 'hooks') return `hooks ${issue.message}`;
  const value = options[setting];
  const name = variableName(setting);
  if (value === undefined) return `${name} is required: ${settingSchemas[setting]?.description}`;
  // A URL can hold a password even where none belongs.
  const isShown = !isSecret(setting) && typeof value === 'string' && !value.includes('@');
  return `${name} ${issue.message}${isShown ? ` (it is ${JSON.stringify(value)})` : ''}`;
}

/** The first of each pair is of no use without the second. */
const NEEDS: [keyof Settings, keyof Settings][] = [
  ['webhookUrl', 'webhookSecret'],
  ['authorizePath', 'apiUrl'],
  ['smtpUrl', 'alertFrom'],
  ['smtpUrl', 'alertTo'],
  ['alertTo', 'smtpUrl'],
];

function explainMissing(options: Record<string, unknown>): string[] {
  return NEEDS.filter(([given, needed]) => options[given] !== undefined && options[needed] === undefined).map(
    ([given, needed]) =>
      `${variableName(given)} needs ${variableName(needed)}: ${settingSchemas[needed]?.description}`,
  );
}

function explainOwnQueues({ errorQueues, prefix }: Settings): string[] {
  return errorQueues.flatMap(({ name, consumer = '' }, index) =>
    [name, consumer]
      .filter((queue) => isOwnQueue(queue, prefix))
      .map((queue) => `ROOMCAST_ERROR_QUEUES entry ${index + 1}: "${queue}" is one of Roomcast's own queues`),
  );
}

/** Applies the defaults. Throws a SettingsError that names every wrong setting. */
export function parseSettings(options: Record<string, unknown>): Settings {
  const known = Object.keys(schema.shape);
  const result = schema.safeParse(options);
  const problems = [
    ...Object.keys(options)
      .filter((name) => !known.includes(name))
      .map((name) => explainUnknown(name, known)),
    ...(result.error?.issues.map((issue) => explainIssue(issue, options)) ?? []),
    ...(options.apiUrl === undefined && !takesSignedGrants(options)
      ? [`ROOMCAST_API_URL is required: ${settingSchemas.apiUrl?.description}`]
      : []),
    ...explainMissing(options),
    ...(result.success ? explainSharedKeys(result.data) : []),
    ...(result.success ? explainOwnQueues(result.data) : []),
  ];
  if (!result.success || problems.length > 0) throw new SettingsError(problems);
  return result.data;
}

/** Checks one setting, for a command that needs no others. */
export function parseSetting<Name extends keyof Settings>(
  name: Name,
  options: Record<string, unknown>,
): Settings[Name] {
  const result = z.object({ [name]: settingSchemas[name] }).safeParse(options);
  if (result.success) return result.data[name] as Settings[Name];
  throw new SettingsError(result.error.issues.map((issue) => explainIssue(issue, options)));
}
