import type { JSONReport } from '@playwright/test/reporter';
import type { JsonTestResults } from 'vitest/reporters';

export interface Tally {
  passed: number;
  failed: number;
  skipped: number;
}

export function tallyVitest(report: JsonTestResults): Tally {
  const tally = { passed: 0, failed: 0, skipped: 0 };
  for (const file of report.testResults) {
    const failedBefore = tally.failed;
    for (const { status } of file.assertionResults) {
      tally[status === 'passed' || status === 'failed' ? status : 'skipped']++;
    }
    // The file did not load, or one of its hooks threw.
    if (file.status === 'failed' && tally.failed === failedBefore) tally.failed++;
  }
  return tally;
}

export function tallyPlaywright({ stats, errors }: JSONReport): Tally {
  return {
    passed: stats.expected,
    failed: stats.unexpected + stats.flaky + errors.length,
    skipped: stats.skipped,
  };
}

/** Counts one runner's JSON report. A runner that failed, or left no whole report, is at least one failure. */
export function tallyRun<Report>(succeeded: boolean, json: string, count: (report: Report) => Tally): Tally {
  try {
    const tally = count(JSON.parse(json) as Report);
    return succeeded ? tally : { ...tally, failed: Math.max(tally.failed, 1) };
  } catch {
    return { passed: 0, failed: 1, skipped: 0 };
  }
}

export function closingLine({ passed, failed, skipped }: Tally): string {
  return `${passed} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`;
}
