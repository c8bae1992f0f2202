import { bytes, duration, integer } from './kinds.ts';

export const peerSettings = {
  presenceLeaveDelay: duration('0', '1m')
    .prefault('5s')
    .describe(
      'How long a member whose connection has ended may take to come back without being seen to leave',
    ),
  presenceInterval: duration('10ms', '10s')
    .prefault('100ms')
    .describe('The least time between two presence events of a subscription; changes in between share one'),
  maxPresenceMembers: integer(1, 10_000).prefault(1000).describe('Members in the ack of a subscribe'),
  maxPresenceInfoBytes: bytes('16').prefault('1KiB').describe("The size of a user's presence_info as JSON"),
  maxPresenceBytes: bytes('1KiB')
    .prefault('64MiB')
    .describe("The memory for one node's members, at about 1 KiB each; every other node keeps a copy"),
  maxSignalBytes: bytes('16').prefault('4KiB').describe("The size of a signal's data as JSON"),
  signalRate: integer(1).prefault(30).describe('Signals a second from one connection'),
};
