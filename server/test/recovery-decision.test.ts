import { expect, test } from 'vitest';
import { decideRecovery } from '../src/delivery/recovery.ts';
import { formatPosition, parsePosition } from '../src/log/position.ts';

const [EPOCH, OTHER] = ['0mabcdefg123456', '0mabcdefh654321'];
const log = { epoch: EPOCH, floor: 10, head: 20, checkAt: (offset) => 1000 + offset };
const at = (offset, epoch = EPOCH, check = 1000 + offset) => formatPosition({ epoch, offset, check });

test.each([
  ['the last record', at(20), 'recoverable', 'recoverable'],
  ['a record in history', at(15), 'recoverable', 'recoverable'],
  ['the last record before history', at(10), 'recoverable', 'recoverable'],
  ['the one before that', at(9), 'too-old', 'too-old'],
  ['the place before the first record', at(-1), 'too-old', 'too-old'],
  ['a record that the node has yet to read', at(21), 'ahead', 'beyond-end'],
  ['an offset in history, of another epoch', at(15, OTHER), 'other-epoch', 'other-epoch'],
  ['a later offset of another epoch', at(21, OTHER), 'other-epoch', 'other-epoch'],
  ['a record whose offset was written again', at(15, EPOCH, 7), 'rewritten', 'rewritten'],
  ['the last record, written again', at(20, EPOCH, 7), 'rewritten', 'rewritten'],
  ['a position of the first release, which has no check', `${EPOCH}-16`, 'recoverable', 'recoverable'],
  ['a check that is too long', `${EPOCH}-16.1234567`, 'malformed', 'malformed'],
  ['an epoch alone', EPOCH, 'malformed', 'malformed'],
  ['a negative count', `${EPOCH}--1`, 'malformed', 'malformed'],
  ['a count that no number holds exactly', `${EPOCH}-${'9'.repeat(16)}`, 'malformed', 'malformed'],
  ['a number', 15, 'malformed', 'malformed'],
  ['a list that spells a position', [at(15)], 'malformed', 'malformed'],
])('%s', (_, since, atFirst, atTheEnd) => {
  const decisions = [false, true].map((isAtEnd) => decideRecovery(parsePosition(since), log, isAtEnd));
  expect(decisions).toEqual([atFirst, atTheEnd]);
});
