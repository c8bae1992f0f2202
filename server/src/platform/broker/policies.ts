// Which of RabbitMQ's policies harm Roomcast's queues. AMQP does not show policies, but the management API does.
import { unescape } from 'node:querystring';
import type { BrokerAddress } from '@roomcast/amqp/address';
import { Agent, request } from 'undici';
import { z } from 'zod';

export interface PolicyOptions {
  readonly prefix: string;
  readonly amqpUrl?: readonly BrokerAddress[] | undefined;
  readonly amqpManagementUrl?: string | undefined;
  readonly amqpCa?: string | undefined;
  readonly history: number;
  readonly historyBytes: number;
}

const listedQueue = z.object({
  name: z.string(),
  type: z.string(),
  arguments: z.record(z.string(), z.unknown()),
  policy: z.string().nullish(),
  operator_policy: z.string().nullish(),
  /** Missing until RabbitMQ has gathered the queue's statistics. Before 4.2.6 an empty one can be a list. */
  effective_policy_definition: z.record(z.string(), z.unknown()).catch({}).optional(),
});
export type ListedQueue = z.infer<typeof listedQueue>;

const TIMEOUT_MS = 5000;
const MAX_ANSWER_BYTES = 2 ** 20;
const DAY_MS = 86_400_000;
const AGE_UNITS: Record<string, number> = {
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  D: DAY_MS,
  M: 31 * DAY_MS,
  Y: 365 * DAY_MS,
};
/** A policy that allows this much is taken for a safety net, and is not reported. */
const AMPLE: Record<string, number> = {
  'max-length': 1_000_000,
  'max-length-bytes': 2 ** 30,
  'message-ttl': 7 * DAY_MS,
  expires: 7 * DAY_MS,
  'delivery-limit': 1000,
};

function ageMs(age: unknown): number {
  const [, amount, unit = ''] = /^(\d+)(\w)$/.exec(String(age)) ?? [];
  return Number(amount) * (AGE_UNITS[unit] ?? NaN);
}

/** What one key of a policy does to a stream. The policy overrides the stream's own arguments. */
function streamHarm(
  { name, arguments: args }: ListedQueue,
  key: string,
  value: unknown,
  options: PolicyOptions,
): string | false {
  if (name === `${options.prefix}.log`) {
    const isShort =
      key === 'max-age'
        ? ageMs(value) < 2 * options.history
        : key === 'max-length-bytes' && Number(value) < options.historyBytes;
    return isShort && 'shortens history, so clients refetch more often';
  }
  const isShort =
    key === 'max-age' || (key === 'max-length-bytes' && Number(value) < Number(args['x-max-length-bytes']));
  return isShort && 'removes records that nodes still need';
}

/** The same for a quorum queue, where the lower limit counts, and a policy's `overflow` overrides the queue's. */
function queueHarm(queue: ListedQueue, key: string, value: unknown): string | false {
  const { arguments: args, effective_policy_definition: definition } = queue;
  if (!(Number(value) >= 0 && Number(value) < (AMPLE[key] ?? 0))) return false;
  if (key === 'expires') return 'deletes a queue with its messages when no node runs for that long';
  // What a delay queue gives up early only returns to the webhook queue, and waits again.
  const isDelay = 'x-message-ttl' in args;
  const isRetries = /\.retries(\.delay\.\d+s)?$/.test(queue.name);
  const givesUp =
    'x-dead-letter-exchange' in args
      ? `turns ${isRetries ? 'retries' : 'webhooks'} into dead letters`
      : 'drops dead letters';
  if (key === 'message-ttl') return !isDelay && `${givesUp} that wait for that long`;
  if (key === 'delivery-limit') return !isDelay && `${givesUp} after that many lost connections`;
  if ((definition?.overflow ?? args['x-overflow']) !== 'reject-publish')
    return !isDelay && `${givesUp} past that limit`;
  if (isRetries) return 'lists dead letters without their retries past that limit';
  return 'x-dead-letter-exchange' in args
    ? 'makes webhooks wait on the nodes past that limit'
    : 'refuses dead letters past that limit, and most queues drop what is refused';
}

/** One sentence for each harm that a policy does, with the queues that it does it to. */
export function harmsOf(queues: readonly ListedQueue[], options: PolicyOptions): string[] {
  const harms = new Map<string, string[]>();
  for (const queue of queues) {
    const {
      name,
      type,
      policy,
      operator_policy: operatorPolicy,
      effective_policy_definition: definition = {},
    } = queue;
    const source = [
      policy && `the policy "${policy}"`,
      operatorPolicy && `the operator policy "${operatorPolicy}"`,
    ];
    for (const [key, value] of Object.entries(definition)) {
      const harm = type === 'stream' ? streamHarm(queue, key, value, options) : queueHarm(queue, key, value);
      if (!harm) continue;
      const sentence = `"${key}": ${JSON.stringify(value)} in ${source.filter(Boolean).join(' or ')} ${harm}`;
      harms.set(sentence, [...(harms.get(sentence) ?? []), name]);
    }
  }
  return [...harms].map(([sentence, names]) => `${sentence} (${names.join(', ')})`);
}

export function policyAdvice(prefix: string): string {
  return `change its pattern so that it matches no name that starts with "${prefix}.", or give Roomcast a vhost of its own`;
}

/** Lists the lasting queues under the prefix. It logs in as the AMQP user, unless the URL names another. */
export async function listQueues(options: PolicyOptions, signal?: AbortSignal): Promise<ListedQueue[]> {
  const { prefix, amqpManagementUrl = '', amqpCa: ca } = options;
  const [amqp] = options.amqpUrl as [BrokerAddress];
  const { origin, pathname, username, password } = new URL(amqpManagementUrl);
  const user = username ? unescape(username) : amqp.username;
  const login = Buffer.from(`${user}:${username ? unescape(password) : amqp.password}`);
  const query = new URLSearchParams({
    name: `^${prefix.replaceAll('.', '\\.')}\\.[a-z-]+(\\.delay\\.\\d+s)?$`,
    use_regex: 'true',
    page: '1',
    columns: Object.keys(listedQueue.shape).join(','),
  });
  const path = `${pathname.replace(/(\/api)?\/?$/, '')}/api/queues/${encodeURIComponent(amqp.vhost)}`;
  const dispatcher = new Agent({ connect: { ca }, maxResponseSize: MAX_ANSWER_BYTES });
  const timer = setTimeout(() => void dispatcher.destroy(new Error('no answer in time')), TIMEOUT_MS);
  try {
    const headers = { authorization: `Basic ${login.toString('base64')}` };
    const { statusCode, body } = await request(`${origin}${path}?${query.toString()}`, {
      headers,
      dispatcher,
      signal,
    });
    const answer: unknown = await body.json().catch(() => undefined);
    if (statusCode === 401)
      throw new Error(`it refuses ${JSON.stringify(user)}, who needs the tag "management"`);
    const page = z.object({ items: z.array(listedQueue) }).safeParse(answer);
    if (!page.success) throw new Error(`it answered ${statusCode}, without a list of queues`);
    return page.data.items;
  } catch (cause) {
    const { message, code } = cause as NodeJS.ErrnoException;
    throw new Error(
      `the policies can't be read from ${origin} (ROOMCAST_AMQP_MANAGEMENT_URL): ${message || code}`,
      { cause },
    );
  } finally {
    clearTimeout(timer);
    await dispatcher.destroy();
  }
}
