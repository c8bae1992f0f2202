import { defineConfig } from '@playwright/test';
import { PROGRAMS, requireProgram } from './testing/src/programs.ts';

export default defineConfig({
  testDir: 'e2e/browser',
  testMatch: '*.spec.ts',
  workers: 1,
  timeout: 120_000,
  expect: { timeout: 15_000 },
  reporter: 'list',
  use: {
    // The system's Chromium, so that no browser has to be downloaded.
    launchOptions: {
      executablePath: requireProgram(PROGRAMS.chromium),
      args: ['--disable-gpu', '--disable-quic'],
    },
    screenshot: 'only-on-failure',
    trace: 'retain-on-failure',
  },
});
