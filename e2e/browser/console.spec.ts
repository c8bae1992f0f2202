import { button, expect, region, test } from './fixtures.ts';

test('a trigger is checked and counted as it is typed, and then sent', async ({ page, open, users }) => {
  await users.socketIo('ann', [{ customer: 1 }]);
  const bob = await users.plain('bob', [{ customer: 2 }]);
  await open('console');
  const editor = page.getByRole('textbox', { name: 'Trigger', exact: true });

  await editor.fill('{"room":{"customer":1},"data":1}');
  await expect(page.getByText('rename "room" to "rooms"')).toBeVisible();
  await expect(button(page, 'Send')).toBeDisabled();
  await editor.fill(`{"rooms":[],"data":${'['.repeat(70)}${']'.repeat(70)}}`);
  await expect(editor).toHaveAttribute('aria-invalid', 'true');
  await expect(page.getByText('ROOMCAST_MAX_JSON_DEPTH')).toBeVisible();
  await editor.fill('{"rooms":[{"customer":"*"}],"data":1,"wildcards":"literal"}');
  await expect(page.getByText('Would reach 0 subscriptions on 0 connections, in literal mode')).toBeVisible();
  await editor.fill('{"rooms":[{"customer":"*"}],"data":9007199254740993}');
  await expect(page.getByText('Would reach 2 subscriptions on 2 connections')).toBeVisible();
  expect(bob.publishes).toEqual([]);

  await button(page, 'Send').click();
  await expect(page.getByText('Sent as')).toBeVisible();
  await expect.poll(() => bob.frames.at(-1)).toContain('"data":9007199254740993');
  await page.getByRole('link', { name: 'See whom it reached' }).click();
  await expect(region(page, 'Subscribed connections')).toContainText('User bob');
});

test('the console says why a user would not get a trigger', async ({ page, open, users }) => {
  await users.socketIo('ann', [{ customer: 1 }, { customer: 2 }], [{ customer: 1 }]);
  await open('console');
  const cases = [
    ['bob', '{"customer":1}', '', 'No: they are offline'],
    ['ann', '{"customer":1}', '', 'Yes, it would reach them'],
    ['ann', '{"customer":2}', '', 'No: they are not subscribed'],
    ['ann', '{"customer":3}', '', 'No: they have no grant for this room'],
    ['ann', '{"customer":"1"}', '', 'No: a number is not a string'],
    ['ann', '{"customer":"*"}', 'literal', 'No: literal mode does not expand wildcards'],
    ['ann', '[1]', '', 'A room is a JSON object'],
  ];
  for (const [user, room, mode, answer] of cases) {
    await page.getByLabel('User id').fill(user);
    await page.getByLabel('The trigger’s room').fill(room);
    await page.getByLabel('Wildcard mode').selectOption({ value: mode });
    await expect(region(page, 'Would this user get it?')).toContainText(answer);
  }
});
