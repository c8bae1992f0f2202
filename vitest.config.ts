import { defaultExclude, defineConfig } from 'vitest/config';

const brokerTests = ['*/test/**/*.broker.test.{ts,tsx}', 'e2e/test/**/*.test.{ts,tsx}'];

export default defineConfig({
  test: {
    maxWorkers: 2,
    testTimeout: 60_000,
    hookTimeout: 120_000,
    // A project's global set-up runs only if one of its files does, so other tests start no broker.
    projects: [
      {
        extends: true,
        test: {
          name: 'plain',
          include: ['*/test/**/*.test.{ts,tsx}'],
          exclude: [...defaultExclude, ...brokerTests],
        },
      },
      {
        extends: true,
        test: { name: 'broker', include: brokerTests, globalSetup: 'testing/src/shared-broker.ts' },
      },
    ],
  },
});
