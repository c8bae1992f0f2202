import { expect, test } from 'vitest';
import { startApi, tempDir } from '@roomcast/testing';
import { parseSettings } from '../../src/gateway/settings/settings.ts';
import { settingWarnings } from '../../src/gateway/settings/warnings.ts';
import { networkTypeIn, networkVolumeOf } from '../../src/platform/network-volume.ts';
import { check, owned, serve } from './rig.ts';

const settingsWith = (options) => parseSettings({ apiUrl: 'http://api.invalid/', ...options });

/** An entry, the origins that it allows, and those that no entry does. */
const ORIGINS = [
  ['file://', ['file://'], ['null']],
  ['capacitor://localhost', ['capacitor://localhost'], ['ionic://localhost']],
  ['app://.', ['app://.'], ['app://x']],
  ['chrome-extension://abcdef', ['chrome-extension://abcdef'], ['chrome-extension://other']],
  ['moz-extension://*', ['moz-extension://0b5c1e0a-7c1d-4c55-9a57-1f0e6f4a2b3c'], []],
  ['safari-web-extension://3f2a-B1', ['safari-web-extension://3F2A-B1'], []],
  [
    'https://app-*.example.test',
    ['https://app-7.example.test', 'https://app-pr-7.example.test'],
    [
      'https://app-7.other.example.test',
      'https://app-7.example.test:8443',
      'https://app-7.example.test.other',
      'http://app-7.example.test',
      'https://app-7.examplextest',
    ],
  ],
  [
    'https://*.deep.test',
    ['https://a.deep.test', 'https://a.b.deep.test'],
    ['https://deep.test', 'https://xdeep.test'],
  ],
  ['https://www.*.shop.test', ['https://www.a.shop.test'], ['https://www.a.b.shop.test']],
  [
    'http://localhost:*',
    ['http://localhost:5173', 'http://localhost', 'http://localhost/'],
    ['http://localhost.other:80'],
  ],
  ['http://[::1]:*', ['http://[::1]:3000'], []],
  ['https://bücher.test:443/', ['https://xn--bcher-kva.test'], []],
];

test('any origin that an app sends can be allowed, and a * stays within its label', async () => {
  const api = await owned(startApi());
  const node = await serve({
    ROOMCAST_API_URL: api.url,
    ROOMCAST_ALLOWED_ORIGINS: ORIGINS.map(([entry]) => entry).join(),
  });
  for (const [, allowed, refused] of ORIGINS) {
    for (const origin of allowed) {
      const poll = await fetch(`${node.url}/socket.io/?EIO=4&transport=polling`, { headers: { origin } });
      expect([await node.rooms({ origin }), poll.headers.get('access-control-allow-origin')]).toEqual([
        'denied',
        origin,
      ]);
    }
    for (const origin of refused) expect([origin, await node.rooms({ origin })]).toEqual([origin, 403]);
  }
  expect(node.logs.filter(({ msg }) => msg.includes('may connect'))).toEqual([]);
});

test.each([
  'example.com',
  '*.example.com',
  'https://a.test/app',
  'https://a.test:1:*',
  'https://',
  'file:///app',
])('the origin %s is refused', (allowedOrigins) =>
  expect(() => settingsWith({ allowedOrigins })).toThrow('with a scheme and no path'),
);

test.each([
  ['https://*example.com', 1],
  ['https://*.com', 1],
  ['https://app.example.*', 1],
  ['https://*.example.com:*', 0],
  ['http://*.localhost:3000', 0],
])('the origin %s gets %i warnings', (allowedOrigins, count) => {
  expect(settingWarnings(settingsWith({ allowedOrigins }))).toHaveLength(count);
});

test('a short webhook secret and the origin null work, with a warning at the start and in check', async () => {
  const secret = (bytes) => `whsec_${Buffer.alloc(bytes, 7).toString('base64')}`;
  const env = {
    ROOMCAST_API_URL: (await owned(startApi())).url,
    ROOMCAST_WEBHOOK_SECRET: `${secret(32)},${secret(23)}`,
    ROOMCAST_ALLOWED_ORIGINS: 'null',
  };
  const node = await serve(env);
  expect(await node.rooms({ origin: 'null' })).toBe('denied');
  for (const text of [node.warnings(), await check('settings', env)]) {
    expect(text).toMatch(/ROOMCAST_WEBHOOK_SECRET has 23 bytes.* 24.*\n.*origin null, any site/);
  }
  expect(settingWarnings(settingsWith({ webhookSecret: secret(24) }))).toEqual([]);
});

test('a network volume is found in a table of mounts', () => {
  const mounts = String.raw`/dev/vda1 / ext4 rw 0 0
systemd-1 /srv autofs rw 0 0
files:/export /srv nfs4 rw 0 0
/dev/vdb /srv/local xfs rw 0 0
//files/share /mnt/team\040share cifs rw 0 0
`;
  const paths = ['/srv', '/srv/data', '/srv2', '/srv/local/data', '/mnt/team share/data'];
  expect(paths.map((path) => networkTypeIn(mounts, path))).toEqual([
    'nfs4',
    'nfs4',
    undefined,
    undefined,
    'cifs',
  ]);
  expect(networkVolumeOf(`${tempDir()}/not/yet`)).toBeUndefined();
});
