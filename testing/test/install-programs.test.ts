import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { installPrograms } from '../src/install-programs.ts';
import { tempDir } from '../src/temp-dir.ts';

const program = { debianPackage: 'widget-tools', candidates: ['widget'], setting: 'TEST_WIDGET' };
let bin;
const script = (name, body) => writeFileSync(join(bin, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
const fakeApt = (onInstall) =>
  script('apt-get', `echo "apt-get $*" >> ${bin}/calls; [ "$2" = update ] || ${onInstall}`);
const calls = () => readFileSync(join(bin, 'calls'), 'utf8');

beforeEach(() => {
  bin = tempDir();
  symlinkSync('/usr/bin/env', join(bin, 'env'));
  script('sudo', `echo sudo >> ${bin}/calls; exec "$@"`);
  vi.stubEnv('PATH', bin);
  vi.stubEnv('TEST_APT_GET', '');
  vi.spyOn(console, 'log').mockImplementation(() => {});
});

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

test('leaves apt alone when nothing is missing', () => {
  fakeApt('true');
  script('widget', '');
  installPrograms([program]);
  expect(existsSync(join(bin, 'calls'))).toBe(false);
});

test.each([
  [0, false],
  [1000, true],
])('installs a missing program as user %i (through sudo: %s)', (uid, throughSudo) => {
  vi.spyOn(process, 'getuid').mockReturnValue(uid);
  fakeApt(`: > ${bin}/widget`);
  installPrograms([program]);
  expect(calls()).toMatch(/apt-get -qq install .* widget-tools\n$/);
  expect(calls().includes('sudo')).toBe(throughSudo);
});

test('names what to install where there is no apt, or where apt fails', () => {
  expect(() => installPrograms([program])).toThrow(/widget .*widget-tools.*TEST_WIDGET/);
  fakeApt('exit 100');
  expect(() => installPrograms([program])).toThrow(/widget .*widget-tools.*TEST_WIDGET/);
});
