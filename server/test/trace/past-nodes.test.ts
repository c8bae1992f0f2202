import { EventEmitter } from 'node:events';
import { expect, test } from 'vitest';
import { PastNodes } from '../../src/operations/trace/past-nodes.ts';

test('a node counts for the entries before its shutdown, or before 30 s of silence', () => {
  const [reader, timeline] = [new EventEmitter(), { epoch: 'b', floor: 0 }];
  const nodes = new PastNodes(reader, timeline, { members: [{ id: 'self' }, { id: 'mute' }] });
  const mark = (offset, node, seconds, hasLeft = false) =>
    reader.emit('marker', { offset, node, elapsed: seconds * 1000, hasLeft });
  const since = (offset) => nodes.since({ epoch: timeline.epoch, offset });
  ['self', 'mute', 'stopped', 'killed', undefined].forEach((node, offset) => mark(offset, node, 0));
  mark(10, 'stopped', 1, true);
  mark(20, 'self', 29);
  expect(since(9)).toEqual(['self', 'mute', 'stopped', 'killed', undefined]);
  expect(since(99)).toEqual(['self', 'mute', 'killed', undefined]);
  mark(30, 'self', 31);
  expect(since(29)).toEqual(['self', 'mute', 'killed', undefined]);
  expect(since(31)).toEqual(['self', 'mute']);

  mark(40, 'killed', 32);
  expect(since(31)).toContain('killed');
  timeline.epoch = 'c';
  mark(1, 'self', 0);
  expect(since(0)).toEqual(['self', 'mute', 'killed']);
});
