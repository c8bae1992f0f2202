// Faults of the links to clients, to the brokers and to the API.
import type { TcpProxy } from '@roomcast/testing';
import { hold, type Round } from '../stage.ts';

export const clientLink = ({ system, random }: Round): TcpProxy[] => [
  random.pick([system.balancer, random.pick(system.slots).clientLink]),
];

export const brokerLinks = ({ system, random }: Round): TcpProxy[] => random.pick(system.slots).brokerLinks;

export async function cut(round: Round, links: TcpProxy[], meanwhile = () => hold(round)): Promise<void> {
  for (const link of links) {
    link.refuse();
    link.cut();
  }
  await meanwhile();
  for (const link of links) link.refuse(false);
}

/** Half of all stalls end in a cut, which loses whatever was under way. */
export async function stall(round: Round, links: TcpProxy[]): Promise<void> {
  const endsInCut = round.random.pick([true, false]);
  for (const link of links) link.stall();
  await hold(round);
  for (const link of links) {
    if (endsInCut) link.cut();
    link.resume();
  }
}

export async function takeApiDown(round: Round): Promise<void> {
  round.audience.isApiDown = true;
  await hold(round);
  round.audience.isApiDown = false;
}
