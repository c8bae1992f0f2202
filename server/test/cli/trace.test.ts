import { runCommand, waitFor } from '@roomcast/testing';
import { expect, test } from 'vitest';
import { startOperated, VIEWER_TOKEN } from '../management/operator.ts';

test('roomcast trace answers in words, as exact JSON and by its exit code', async () => {
  const { url, socketIo, post } = await startOperated();
  const env = { ROOMCAST_URL: url, ROOMCAST_VIEWER_TOKEN: VIEWER_TOKEN };
  const trace = (...args) => runCommand(['trace', ...args], { env });
  const ann = await socketIo('ann');
  await ann.subscribe({ customer: 1 }, 1);
  // The second is a duplicate, which a time line leaves out.
  for (let sent = 0; sent < 2; sent++)
    await post('/api/v1/triggers', '{"id":"typed\\u001b","rooms":[{"customer":"1"}],"data":0}');
  await post('/api/v1/triggers', '{"id":"a/b","rooms":[{"customer":1}],"data":[\n9007199254740993]}');
  await waitFor(() => ann.publishes.length === 1);

  const json = await trace('a/b', '--user', '1', '--json');
  expect(json).toMatchObject({ code: 0, stdout: expect.stringMatching(/"data":\[ ?9007199254740993\]/) });
  expect(JSON.parse(json.stdout).user.verdict).toMatch(/sent|received/);

  for (const [args, code, stdout, stderr = /^$/] of [
    [['typed\x1b', '--user', '1'], 3, /typed\\u001b.*Verdict +type-mismatch.*is a string.*What to do/s],
    [['--user', '1'], 0, /connected.*subscribed.*trigger type-mismatch[^\n]*\n\S+ +trigger sent +a\/b/s],
    [['--room', '{"customer":1}'], 0, /^TIME.*\n.*a\/b +accepted +http .*\n$/],
    [['never-sent'], 4, /^$/, /history/],
    [['a/b', '--search', 'x'], 2, /^$/, /--search narrows the list/],
    [['a/b', '--token', 'wrong'], 1, /^$/, /credential/],
  ]) {
    expect(await trace(...args)).toEqual({
      code,
      stdout: expect.stringMatching(stdout),
      stderr: expect.stringMatching(stderr),
    });
  }
});
