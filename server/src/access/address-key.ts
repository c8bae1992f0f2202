import { ipKeyGenerator } from 'express-rate-limit';

/** Longer than any address. A proxy that is trusted too far passes on whatever a client wrote. */
const MAX_KEY_LENGTH = 64;

/** What limits count an address as. An IPv6 client has a whole /56 to pick addresses from, so that is what counts. */
export function addressKey(address: string): string {
  return ipKeyGenerator(address.slice(0, MAX_KEY_LENGTH));
}
