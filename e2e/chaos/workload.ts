import type { Random } from './random.ts';
import type { FlatRoom, SentTrigger } from './record.ts';

type Address = Pick<SentTrigger, 'rooms' | 'wildcards'>;

const CUSTOMERS = 6;
const TOPICS = ['orders', 'stock'];

/** Reaches every subscription. */
export const EVERYONE: Address = {
  rooms: [{ customer: '*' }, { customer: '*', topic: '*' }],
  wildcards: 'expand',
};

export function randomAddress(random: Random): Address {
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
