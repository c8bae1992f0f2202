// Gathers settings from the environment, `.env` and the config file.
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { decodeText } from '../text-encoding.ts';
import { parseEnvFile } from './env-file.ts';
import { explainUnknown, isSecret, SettingsError, settingSchemas, variableName } from './index.ts';

type Options = Record<string, unknown>;

const CONFIG_FILE = 'roomcast.config.mjs';

/** Kubernetes sets variables like these for a Service named roomcast. */
function isServiceLink(name: string, value: string): boolean {
  return (
    /_(SERVICE_(HOST|PORT)|PORT_\d+_TCP)/.test(name) || (name.endsWith('_PORT') && value.startsWith('tcp://'))
  );
}

function readTextFile(path: string, what: string): string {
  try {
    return decodeText(readFileSync(path), undefined, 'save it as UTF-8');
  } catch (error) {
    throw new SettingsError([`${what} can't be read: ${(error as Error).message}`]);
  }
}

function fromVariables(variables: NodeJS.ProcessEnv): Options {
  const settings = new Map(Object.keys(settingSchemas).map((setting) => [variableName(setting), setting]));
  const options: Options = {};
  const problems: string[] = [];
  for (const [name, value = ''] of Object.entries(variables)) {
    if (!name.startsWith('ROOMCAST_') || isServiceLink(name, value)) continue;
    const plainName = settings.has(name) ? name : name.replace(/_FILE$/, '');
    const setting = settings.get(plainName);
    if (setting === undefined || (plainName !== name && !isSecret(setting))) {
      problems.push(explainUnknown(name, [...settings.keys()]));
    } else if (value.trim() === '') {
      continue;
    } else if (plainName === name) {
      options[setting] = value.trim();
    } else if (variables[plainName]) {
      problems.push(`${plainName} and ${name} are both set; keep one`);
    } else {
      options[setting] = readTextFile(value, name)
        .trim()
        .replace(/\s*\n\s*/g, ',');
    }
  }
  if (problems.length > 0) throw new SettingsError(problems);
  return options;
}

async function fromConfigFile(path: string): Promise<Options> {
  let config: unknown;
  try {
    ({ default: config } = (await import(pathToFileURL(path).href)) as { default: unknown });
  } catch (error) {
    throw new SettingsError([`${path} can't be loaded: ${String(error)}`]);
  }
  if (typeof config === 'object' && config !== null) return config as Options;
  throw new SettingsError([`${path} must have an object as its default export`]);
}

/** Unchecked options: flags win over the environment, then `.env`, then the config file. */
export async function gatherOptions(flags: Options = {}, configFile?: string): Promise<Options> {
  const hasConfig = configFile !== undefined || existsSync(CONFIG_FILE);
  return {
    ...(hasConfig && (await fromConfigFile(resolve(configFile ?? CONFIG_FILE)))),
    ...(existsSync('.env') && fromVariables(parseEnvFile(readTextFile('.env', '.env')))),
    ...fromVariables(process.env),
    ...flags,
  };
}
