import { expect, test } from 'vitest';
import { closingLines, tallyPlaywright, tallyRun, tallyVitest } from './tally.ts';

const lastLine = (tally) => closingLines(tally).split('\n').at(-1);
const file = (status, ...tests) => ({
  name: 'a.test.ts',
  status,
  assertionResults: tests.map((status) => ({ status })),
});
const vitestRun = (succeeded, ...testResults) =>
  tallyRun(succeeded, JSON.stringify({ testResults }), tallyVitest);
const vitestLine = (...run) => lastLine(vitestRun(...run));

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
  expect(lastLine(tallyRun(true, json, tallyVitest))).toBe('0 passed, 1 failed');
});

test('names a failed test and its error before the counts', () => {
  const failed = { status: 'failed', fullName: 'adds', failureMessages: ['\x1b[31m1 is not 2\n\nat a:3'] };
  expect(closingLines(vitestRun(false, { ...file('failed'), assertionResults: [failed] }))).toBe(
    'FAILED a.test.ts: adds\n  1 is not 2\n  at a:3\n\n0 passed, 1 failed',
  );
});

test('counts flaky browser tests and errors outside any test as failures', () => {
  const spec = (status) => ({ file: 'b.spec.ts', title: status, tests: [{ status, results: [] }] });
  const suites = [{ specs: [spec('expected'), spec('unexpected')], suites: [{ specs: [spec('flaky')] }] }];
  const report = { stats: { expected: 4, skipped: 0 }, suites, errors: [{}] };
  const lines = closingLines(tallyRun(false, JSON.stringify(report), tallyPlaywright));
  expect(lines).toMatch(/^FAILED b.spec.ts: unexpected\n\nFAILED b.spec.ts: flaky\n.*\n4 passed, 3 failed$/s);
});
