import { expect, test } from 'vitest';
import { closingLine, tallyPlaywright, tallyRun, tallyVitest } from './tally.ts';

const file = (status, ...tests) => ({ status, assertionResults: tests.map((status) => ({ status })) });
const vitestLine = (succeeded, ...testResults) =>
  closingLine(tallyRun(succeeded, JSON.stringify({ testResults }), tallyVitest));

test('counts each test once', () => {
  expect(vitestLine(false, file('passed', 'passed'), file('failed', 'passed', 'failed', 'failed'))).toBe(
    '2 passed, 2 failed',
  );
});

test('counts a file that did not load, or whose hook threw, as a failure', () => {
  expect(vitestLine(false, file('failed'), file('failed', 'skipped'))).toBe('0 passed, 2 failed, 1 skipped');
});

test('counts a runner that failed although every test passed', () => {
  expect(vitestLine(true, file('passed', 'passed'))).toBe('1 passed, 0 failed');
  expect(vitestLine(false, file('passed', 'passed'))).toBe('1 passed, 1 failed');
});

test.each(['', '{"testResults":[', '{}'])('counts the broken report %j as a failure', (json) => {
  expect(closingLine(tallyRun(true, json, tallyVitest))).toBe('0 passed, 1 failed');
});

test('counts flaky browser tests and errors outside any test as failures', () => {
  const report = { stats: { expected: 4, unexpected: 1, flaky: 1, skipped: 0 }, errors: [{}] };
  expect(closingLine(tallyRun(false, JSON.stringify(report), tallyPlaywright))).toBe('4 passed, 3 failed');
});
