import type { z } from 'zod';
import type { RetryRule } from '../../dead-letters/retry-rules.ts';
import type { ErrorQueue } from '../../dead-letters/sources/queue-messages.ts';
import { MAX_NAME_BYTES } from '../../dead-letters/queue-names.ts';
import { duration, integer, kind, matching, oneOf, readList, toggle } from './kinds.ts';

export interface RetryRuleOption {
  readonly origin: string;
  readonly category?: string;
  readonly attempts: number;
  readonly delay: string | number;
  readonly backoff?: 'fixed' | 'linear' | 'exponential';
  readonly max_delay?: string | number;
  readonly jitter?: number;
  readonly restore_routing_key?: boolean;
}

const MAX_RULES = 1000;
const MAX_ERROR_QUEUES = 100;

const pattern = matching(/^.{1,1000}$/, 'a name, in which * stands for any text');
const RULE_FIELDS = {
  origin: pattern,
  category: pattern.prefault('*'),
  attempts: integer(1, 10_000),
  delay: duration('1ms', '1d'),
  backoff: oneOf('fixed', 'linear', 'exponential').prefault('fixed'),
  max_delay: duration('1ms', '7d').prefault('1d'),
  jitter: kind((value: number) => {
    if (typeof value === 'number' && value >= 0 && value <= 1) return value;
    throw new Error('must be a number from 0 to 1');
  }).prefault(0.2),
  restore_routing_key: toggle.prefault(false),
};
type RuleFields = typeof RULE_FIELDS;

function readRule(entry: unknown, index: number): RetryRule {
  if (typeof entry !== 'object' || entry === null || Array.isArray(entry))
    throw new Error(`entry ${index + 1} must be an object with "origin", "attempts" and "delay"`);
  const given = entry as Record<string, unknown>;
  const fault = (field: string, problem: string): Error =>
    new Error(`entry ${index + 1}: ${JSON.stringify(field)} ${problem}`);
  const names = Object.keys(RULE_FIELDS);
  const unknown = Object.keys(given).find((name) => !names.includes(name));
  if (unknown !== undefined) throw fault(unknown, `is not one of a rule's fields: ${names.join(', ')}`);
  function read<Name extends keyof RuleFields>(name: Name): z.output<RuleFields[Name]> {
    const { data, error } = RULE_FIELDS[name].safeParse(given[name]);
    if (error) throw fault(name, error.issues[0]!.message);
    return data as z.output<RuleFields[Name]>;
  }
  const rule = {
    origin: read('origin'),
    category: read('category'),
    attempts: read('attempts'),
    delayMs: read('delay'),
    backoff: read('backoff'),
    maxDelayMs: read('max_delay'),
    jitter: read('jitter'),
    restoresKey: read('restore_routing_key'),
  };
  if (rule.maxDelayMs < rule.delayMs) throw fault('max_delay', 'must not be less than "delay"');
  return rule;
}

const retryRules = kind((value: string | readonly RetryRuleOption[]) => {
  let entries: unknown;
  try {
    entries = typeof value === 'string' ? JSON.parse(value) : value;
  } catch (cause) {
    throw new Error(`is not JSON: ${(cause as Error).message}`, { cause });
  }
  if (Array.isArray(entries) && entries.length <= MAX_RULES) return entries.map(readRule);
  throw new Error(
    `must be a list of at most ${MAX_RULES} rules, such as [{"origin":"orders","attempts":5,"delay":"10s"}]`,
  );
});

const errorQueues = kind((value: string | readonly string[]) => {
  const entries = readList(value);
  if (entries.length > MAX_ERROR_QUEUES) throw new Error(`must list at most ${MAX_ERROR_QUEUES} queues`);
  const queues: ErrorQueue[] = [];
  for (const entry of entries) {
    const fault = (problem: string): Error => new Error(`entry ${queues.length + 1}: ${problem}`);
    const names = entry.split('=').map((name) => name.trim());
    const [name = '', consumer] = names;
    if (names.length > 2 || names.some((one) => !one || Buffer.byteLength(one) > MAX_NAME_BYTES))
      throw fault(`must be ERROR_QUEUE or ERROR_QUEUE=CONSUMER_QUEUE, each of 1 to ${MAX_NAME_BYTES} bytes`);
    if (/^["[{]|\*/.test(name)) throw fault("must be a queue's whole name, with no * and not as JSON");
    if (name === consumer) throw fault("the consumer's queue can't be the error queue itself");
    if (queues.some((other) => other.name === name)) throw fault(`${JSON.stringify(name)} is listed twice`);
    queues.push({ name, consumer });
  }
  return queues;
});

export const deadLetterSettings = {
  deadLetterRetention: duration('1s', '3650d')
    .prefault('30d')
    .describe('How long a dead letter is listed before it moves to the archive'),
  deadLetterLimit: integer(1, 1_000_000)
    .prefault(200_000)
    .describe('How many dead letters are listed; past this, the oldest move to the archive'),
  retryRules: retryRules
    .optional()
    .describe(
      "A JSON list of rules by which other applications' dead letters are retried before they are listed",
    ),
  errorQueues: errorQueues
    .prefault([])
    .describe(
      "Other applications' error queues, whose messages are moved into the dead letters, comma-separated",
    ),
};
