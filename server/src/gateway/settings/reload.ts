import { EventEmitter } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import type { HealthCheck } from '../../operations/health.ts';
import { variableName } from '../../platform/errors.ts';
import type { Logger } from '../../platform/logger.ts';
import { explainSharedKeys, UNNAMED_SECRETS } from './named-keys.ts';
import { parseSetting, type Settings } from './settings.ts';
import { readSecretFile, type SecretFiles } from './sources.ts';
import { settingWarnings } from './warnings.ts';

type Setting = keyof Settings;

function withoutLogin(text: string | undefined): string | undefined {
  if (text === undefined) return undefined;
  const url = new URL(text);
  url.username = url.password = '';
  for (const name of ['user', 'password']) url.searchParams.delete(name);
  return url.href;
}

/** Where each server that holds state is. A node that went on with another would be apart from the rest. */
const PLACES: Partial<Record<Setting, (settings: Settings) => unknown>> = {
  amqpUrl: ({ amqpUrl }) => amqpUrl?.map((address) => ({ ...address, username: '', password: '' })),
  redisUrl: ({ redisUrl }) => withoutLogin(redisUrl),
  outboxUrl: ({ outboxUrl }) => withoutLogin(outboxUrl),
};

/**
 * Reads the certificate and the secrets' files again, and writes new secrets into the node's one settings object.
 * So a part reads a secret from its options when it needs it, or listens here for the setting's name.
 */
export class Reloader extends EventEmitter<Record<Setting, [before: Settings]>> {
  /** Of the latest reload. */
  #problems: string[] = [];

  constructor(
    private readonly settings: Settings,
    private readonly files: SecretFiles,
    private readonly reloadCertificate: () => void,
    private readonly logger: Logger,
  ) {
    super();
  }

  get hasFiles(): boolean {
    return this.settings.tlsCert !== undefined || this.files.size > 0;
  }

  readonly health: HealthCheck = () =>
    this.#problems.length === 0
      ? { status: 'ok', detail: 'Each file was usable when it was last read' }
      : {
          status: 'warning',
          detail: this.#problems.join('; '),
          advice: 'Mend the file and send SIGHUP again. A node cannot start from a file that is unusable',
        };

  /** What is unusable stays as it was, and does not hold up the rest. */
  reload(): void {
    const { settings, logger } = this;
    this.#problems = [];
    if (settings.tlsCert !== undefined && this.#attempt('certificate', this.reloadCertificate))
      logger.info('reloaded the certificate');

    const changes = this.#readChanges();
    const before = { ...settings };
    Object.assign(settings, Object.fromEntries(changes));
    for (const setting of changes.keys()) this.emit(setting, before);
    const warned = settingWarnings(before).map(({ detail }) => detail);
    for (const { detail, advice } of settingWarnings(settings))
      if (!warned.includes(detail)) logger.warn(`${detail}; ${advice}`);
    logger.info({ changed: [...changes.keys()].map(variableName) }, 'reloaded the secrets');
  }

  #readChanges(): Map<Setting, unknown> {
    const { settings } = this;
    const changes = new Map<Setting, unknown>();
    for (const [setting, path] of this.files) {
      this.#attempt(variableName(setting), () => {
        const value = parseSetting(setting, { [setting]: readSecretFile(setting, path) });
        const placeOf = PLACES[setting];
        if (placeOf && !isDeepStrictEqual(placeOf(settings), placeOf({ ...settings, [setting]: value })))
          throw new Error('only its user and password can change without a restart');
        if (!isDeepStrictEqual(value, settings[setting])) changes.set(setting, value);
      });
    }
    // Judged together, so that one reload can move a key from one file to another.
    const shared = explainSharedKeys({ ...settings, ...Object.fromEntries(changes) });
    if (shared.length > 0) {
      this.#keep('keys and tokens', shared.join('; '));
      for (const setting of ['namedKeys', ...UNNAMED_SECRETS] as const) changes.delete(setting);
    }
    return changes;
  }

  #attempt(what: string, work: () => void): boolean {
    try {
      work();
      return true;
    } catch (error) {
      this.#keep(what, (error as Error).message);
      return false;
    }
  }

  #keep(what: string, cause: string): void {
    const problem = `kept the old ${what}: ${cause}`;
    this.#problems.push(problem);
    this.logger.error(problem);
  }
}
