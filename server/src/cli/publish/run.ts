import { PublishError, type PublisherOptions } from '@roomcast/publisher';
import { identify, WIDEST_LIMITS, withMember, type EncodedTrigger } from '@roomcast/publisher/encode';
import { TriggerSender } from '@roomcast/publisher/trigger-sender';
import { parseTrigger, readTriggerId } from '@roomcast/shared';
import { parseSetting } from '../../gateway/settings/settings.ts';
import { SettingsError } from '../../platform/errors.ts';
import { findNode, nodeOptions, type NodeFlags } from '../find-node.ts';
import { readTriggers } from './input.ts';

export interface PublishFlags extends NodeFlags {
  readonly id?: string;
  readonly wildcards?: string;
  readonly expiresIn?: number;
  readonly exceptClient?: string;
  readonly charset?: string;
  readonly dryRun?: boolean;
  readonly json?: boolean;
  readonly amqp?: boolean;
  readonly retryFor: number;
}

/** Well below a node's default limit for one request. */
const BATCH_BYTES = 256 * 1024;

function applyFlags(text: string, { id, wildcards, exceptClient, expiresIn }: PublishFlags): string {
  const stated = parseTrigger(text, WIDEST_LIMITS);
  if (id !== undefined) text = withMember(text, 'id', id);
  if (wildcards !== undefined && stated.wildcards === undefined)
    text = withMember(text, 'wildcards', wildcards);
  if (exceptClient !== undefined && stated.exceptClient === undefined)
    text = withMember(text, 'except_client', exceptClient);
  if (expiresIn === undefined || stated.expiresAt !== Infinity) return text;
  return withMember(text, 'expires_at', new Date(Date.now() + expiresIn).toISOString());
}

function* inBatches(triggers: readonly EncodedTrigger[], maxBytes: number): Generator<EncodedTrigger[]> {
  let batch: EncodedTrigger[] = [];
  let bytes = 1;
  for (const trigger of triggers) {
    const size = Buffer.byteLength(trigger.text) + 1;
    if (batch.length > 0 && bytes + size > maxBytes) {
      yield batch;
      [batch, bytes] = [[], 1];
    }
    batch.push(trigger);
    bytes += size;
  }
  if (batch.length > 0) yield batch;
}

async function wayToLog(flags: PublishFlags, options: Record<string, unknown>): Promise<PublisherOptions> {
  if (!flags.amqp) {
    const { url, token } = await findNode(flags, ['apiKeys', 'adminToken']);
    return { url, apiKey: token };
  }
  if (parseSetting('amqpUrl', options) === undefined) {
    throw new SettingsError(['--amqp needs ROOMCAST_AMQP_URL']);
  }
  const url = [options.amqpUrl].flat().join();
  return { url, prefix: parseSetting('prefix', options), ca: parseSetting('amqpCa', options) };
}

async function send(triggers: readonly EncodedTrigger[], flags: PublishFlags): Promise<void> {
  const options = await nodeOptions(flags);
  const maxBytes = Math.min(BATCH_BYTES, parseSetting('maxTriggerBytes', options));
  const sender = new TriggerSender({ ...(await wayToLog(flags, options)), retryFor: flags.retryFor });
  let confirmed = 0;
  try {
    for (const batch of inBatches(triggers, maxBytes)) {
      await sender.send({ triggers: batch });
      confirmed += batch.length;
      console.log(batch.map(({ id }) => (flags.json ? JSON.stringify({ id }) : id)).join('\n'));
    }
  } catch (error) {
    if (!(error instanceof PublishError)) throw error;
    const progress = confirmed > 0 ? ` (the first ${confirmed} of ${triggers.length} were confirmed)` : '';
    const message = error.message + progress;
    throw error.code === 'invalid' ? new SettingsError([message]) : new Error(message, { cause: error });
  } finally {
    await sender.close();
  }
}

export async function publish(
  source: string | undefined,
  data: string | undefined,
  flags: PublishFlags,
): Promise<void> {
  const texts = await readTriggers(source, data, flags.charset);
  try {
    readTriggerId(flags.id, '--id');
  } catch (error) {
    throw new SettingsError([(error as Error).message]);
  }
  if (flags.id !== undefined && texts.length > 1) {
    throw new SettingsError([
      `--id names one trigger, and there are ${texts.length}; give each its own "id"`,
    ]);
  }
  const triggers = texts.map((text) => applyFlags(text, flags));
  if (flags.dryRun) triggers.forEach((text) => console.log(text));
  else await send(triggers.map(identify), flags);
}
