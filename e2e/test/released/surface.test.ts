// Whatever surface.json lists must still be there. More may be.
import { readFileSync } from 'node:fs';
import { RELEASED_COMMIT, requireCli } from '@roomcast/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { readCommand } from './surface/command.ts';
import { findRemovals, LIST_FILE, requiresOnly } from './surface/list.ts';
import { readNode } from './surface/node.ts';
import { readExports, readTypes } from './surface/package.ts';

const released = JSON.parse(readFileSync(LIST_FILE, 'utf8'));

function keeps(parts, read) {
  let current;
  beforeAll(async () => void (current = await read(requireCli())));
  test.each(parts)('keeps its released %s', (part) => {
    expect(Object.keys(released[part])).not.toEqual([]);
    expect(findRemovals(released[part], current[part])).toEqual([]);
  });
}

describe('the package', () =>
  keeps(['exports', 'types'], (cli) => ({ exports: readExports(cli), types: readTypes(cli) })));
describe('the command', () => keeps(['commands', 'settings'], readCommand));
describe('a node', () =>
  keeps(['openapi', 'routes', 'socket.io', 'ws', 'webhooks', 'metrics', 'rabbitmq'], readNode));

test('the list is that of the released commit', () => {
  expect(released.commit, 'Run npx tsx e2e/test/released/surface/write.ts').toBe(RELEASED_COMMIT);
});

test('a removal or a new demand counts, and an addition does not', () => {
  const before = { a: ['x', requiresOnly(['p'])], b: [] };
  expect(findRemovals(before, { a: ['x', 'y', requiresOnly([])], b: ['z'], c: [] })).toEqual([]);
  expect(findRemovals(before, { a: [requiresOnly(['p', 'q'])] })).toEqual([
    'a → x',
    'a → requires only: p',
    'b',
  ]);
});
