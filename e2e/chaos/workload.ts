import type { Random } from './random.ts';
import type { FlatRoom, SentTrigger } from './record.ts';

type Address = Pick<SentTrigger, 'rooms' | 'wildcards'>;

export const LARGE_KINDS = ['bytes', 'rooms', 'depth'] as const;

/** A trigger that has no number yet. */
export interface Draft extends Address {
  /** The one way in which it is past `LOW_LIMITS`. It is well within the default limits. */
  large?: (typeof LARGE_KINDS)[number];
  expires?: boolean;
  exceptClient?: string;
}

export const LOW_LIMITS = {
  ROOMCAST_MAX_TRIGGER_BYTES: '2KiB',
  ROOMCAST_MAX_TRIGGER_ROOMS: '8',
  ROOMCAST_MAX_JSON_DEPTH: '8',
};

const PADDING = { bytes: 'x'.repeat(3000), depth: JSON.parse('['.repeat(12) + ']'.repeat(12)) as unknown };
const UNUSED_ROOMS = Array.from({ length: 12 }, (_, unused) => ({ unused }));
/** Longer than any trigger waits, and shorter than a wrong clock is off. */
const LIFETIME_MS = 20 * 60_000;
const TRIGGERS_PER_LARGE = 100;
const TRIGGERS_PER_EXPIRING = 4;
const TRIGGERS_PER_EXCEPTING = 4;
const CUSTOMERS = 6;
const TOPICS = ['orders', 'stock'];

/** Reaches every subscription. */
export const EVERYONE: Address = {
  rooms: [{ customer: '*' }, { customer: '*', topic: '*' }],
  wildcards: 'expand',
};

export function randomDraft(random: Random, clientIds: string[] = []): Draft {
  // Always drawn, so that the seed fixes the other draws.
  const excepted = random.between(0, 2 ** 20);
  return {
    ...randomAddress(random),
    large: random.between(1, TRIGGERS_PER_LARGE) === 1 ? random.pick(LARGE_KINDS) : undefined,
    expires: random.between(1, TRIGGERS_PER_EXPIRING) === 1,
    exceptClient:
      random.between(1, TRIGGERS_PER_EXCEPTING) === 1 ? clientIds[excepted % clientIds.length] : undefined,
  };
}

export function bodyOf({ rooms, wildcards, large, expires, exceptClient }: Draft, number: number): object {
  return {
    id: `trigger-${number}`,
    rooms: large === 'rooms' ? [...rooms, ...UNUSED_ROOMS] : rooms,
    wildcards,
    data: large && large !== 'rooms' ? [number, PADDING[large]] : number,
    except_client: exceptClient,
    expires_at: expires ? new Date(Date.now() + LIFETIME_MS).toISOString() : undefined,
  };
}

export const numberIn = (data: unknown): number => (Array.isArray(data) ? data[0] : data) as number;

function randomAddress(random: Random): Address {
  const customer = random.between(1, CUSTOMERS);
  const topic = random.pick(TOPICS);
  return random.pick<Address>([
    EVERYONE,
    { rooms: [{ customer }], wildcards: 'expand' },
    { rooms: [{ customer, topic }], wildcards: 'expand' },
    { rooms: [{ customer: '*', topic }], wildcards: 'expand' },
    { rooms: [{ customer }, { customer: (customer % CUSTOMERS) + 1 }], wildcards: 'expand' },
    { rooms: [{ customer }, { customer: '*' }], wildcards: 'literal' },
  ]);
}

/** No granted room covers another, so revoking one ends exactly its own subscriptions. */
export function roomsOf(user: number): { granted: FlatRoom[]; forbidden: FlatRoom } {
  const customer = (offset: number): number => ((user + offset) % CUSTOMERS) + 1;
  const isStaff = user % 4 === 0;
  const customers = isStaff ? ['*'] : [customer(0), customer(1)];
  return {
    granted: [...customers.map((value) => ({ customer: value })), { customer: customer(0), topic: '*' }],
    forbidden: isStaff ? { customer: customer(1), topic: '*' } : { customer: '*' },
  };
}
