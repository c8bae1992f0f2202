// The metrics of signed grants and of rooms that are granted on subscribe. A node without them has none.
import type { Registry } from 'prom-client';
import type { SignedGrants } from '../../access/signed-grants.ts';
import type { AuthorizeContext } from '../../connections/room-authorizer.ts';
import { addScraped } from './registry.ts';

export function addSignedGrantsMetrics(registry: Registry, signed: SignedGrants): void {
  addScraped(registry, [
    { name: 'jwt_total', help: 'Verdicts on signed tokens', label: 'outcome', read: () => signed.outcomes },
    {
      name: 'jwks_fetches_total',
      help: 'Requests for the key set',
      label: 'outcome',
      read: () => signed.keySet?.fetches ?? {},
    },
  ]);
}

export function addAuthorizeMetrics(registry: Registry, { queue, rooms }: AuthorizeContext): void {
  addScraped(registry, [
    { name: 'authorize_total', help: 'Authorize calls', label: 'outcome', read: () => queue.verdicts },
    {
      name: 'authorize_rooms_total',
      help: 'Rooms that were wanted and no grant covered',
      label: 'outcome',
      read: () => rooms,
    },
    { name: 'authorize_in_flight', help: 'Open authorize calls', read: () => queue.inFlight },
    {
      name: 'authorize_waiting',
      help: 'Connections in line for an authorize call',
      read: () => queue.waiting,
    },
  ]);
}
