import { readdirSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { RELEASED_COMMIT, requireCli, requireReleasedCli, tempDir } from '../src/index.ts';

afterEach(() => vi.unstubAllEnvs());

test('without the released commit in history, it says how to fetch it', () => {
  const cache = tempDir();
  expect(() => requireReleasedCli({ repository: tempDir(), cache })).toThrow(
    `git fetch origin ${RELEASED_COMMIT}`,
  );
  expect(readdirSync(cache)).toEqual([]);
});

test('TEST_CLI chooses the build, and a wrong path is named', () => {
  vi.stubEnv('TEST_CLI', import.meta.filename);
  expect(requireCli()).toBe(import.meta.filename);
  vi.stubEnv('TEST_CLI', 'absent/cli.js');
  expect(requireCli).toThrow(/absent\/cli.js is missing. Set TEST_CLI/);
});
