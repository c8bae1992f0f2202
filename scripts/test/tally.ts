import { relative } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { JSONReport, JSONReportSuite } from '@playwright/test/reporter';
import type { JsonTestResults } from 'vitest/reporters';

export interface Tally {
  passed: number;
  skipped: number;
  /** What failed, each with the start of its error. */
  failures: string[];
}

const ERROR_LINES = 12;
const LINE_LENGTH = 200;
const FAILURES_SHOWN = 5;

function failure(name: string, error = ''): string {
  const lines = stripVTControlCharacters(error).split('\n').filter(Boolean).slice(0, ERROR_LINES);
  return [`FAILED ${name}`, ...lines.map((line) => `  ${line.slice(0, LINE_LENGTH)}`)].join('\n');
}

export function tallyVitest(report: JsonTestResults): Tally {
  const tally: Tally = { passed: 0, skipped: 0, failures: [] };
  for (const file of report.testResults) {
    const [path, failedBefore] = [relative('.', file.name), tally.failures.length];
    for (const { status, fullName, failureMessages } of file.assertionResults) {
      if (status === 'failed') tally.failures.push(failure(`${path}: ${fullName}`, failureMessages?.[0]));
      else tally[status === 'passed' ? status : 'skipped']++;
    }
    // The file did not load, or one of its hooks threw.
    if (file.status === 'failed' && tally.failures.length === failedBefore)
      tally.failures.push(failure(path, file.message));
  }
  return tally;
}

function failuresIn({ specs, suites = [] }: JSONReportSuite): string[] {
  const own = specs.flatMap(({ file, title, tests }) =>
    tests
      .filter(({ status }) => status === 'unexpected' || status === 'flaky')
      .map(({ results }) => failure(`${file}: ${title}`, results[0]?.error?.stack)),
  );
  return [...own, ...suites.flatMap(failuresIn)];
}

export function tallyPlaywright({ stats, suites, errors }: JSONReport): Tally {
  const outside = errors.map(({ message }) => failure('outside any browser test', message));
  return {
    passed: stats.expected,
    skipped: stats.skipped,
    failures: [...suites.flatMap(failuresIn), ...outside],
  };
}

export function failedRun(cause: string): Tally {
  return { passed: 0, skipped: 0, failures: [failure('to run the tests', cause)] };
}

/** Counts one runner's JSON report. A runner that failed, or left no whole report, is at least one failure. */
export function tallyRun<Report>(succeeded: boolean, json: string, count: (report: Report) => Tally): Tally {
  try {
    const tally = count(JSON.parse(json) as Report);
    if (!succeeded && tally.failures.length === 0)
      tally.failures.push(failure('outside any test; look for an unhandled error above'));
    return tally;
  } catch {
    return failedRun('The runner left no whole report.');
  }
}

export function sumTallies(tallies: Tally[]): Tally {
  return {
    passed: tallies.reduce((sum, { passed }) => sum + passed, 0),
    skipped: tallies.reduce((sum, { skipped }) => sum + skipped, 0),
    failures: tallies.flatMap(({ failures }) => failures),
  };
}

/** Repeats the first failures, because a CI service may keep only the end of a long output. */
export function closingLines({ passed, skipped, failures }: Tally): string {
  const counts = `${passed} passed, ${failures.length} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`;
  return [...failures.slice(0, FAILURES_SHOWN), counts].join('\n\n');
}
