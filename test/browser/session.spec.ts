import { button, expect, expectAccessible, field, password, test } from './fixtures.js';

test('a link lets its member in once, and the password then works from any address', async ({
  page,
  workspace,
}) => {
  const { email, link } = await workspace.invite('owner');
  await page.goto(link);
  await expect(field(page, 'Email')).toHaveValue(email);
  await expectAccessible(page);
  await page.getByLabel('New password').fill(password);
  await button(page, 'Join').click();
  await expect(page.getByRole('heading', { name: 'Send your first trace' })).toBeVisible();
  expect(await page.evaluate(() => document.cookie)).toBe('');

  await button(page, /^Account/).click();
  await page.getByRole('menuitem', { name: 'Sign out' }).click();
  await expect(page.getByRole('heading', { name: 'Sign in' })).toBeVisible();
  await page.goto(link);
  await expect(page.getByText('This link was used')).toBeVisible();

  await page.goto('/policies');
  await field(page, 'Email').fill(email);
  await page.getByLabel('Password').fill('not the password');
  await button(page, 'Sign in').click();
  await expect(page.getByRole('alert')).toContainText('Wrong email address or password.');
  await expectAccessible(page);
  await page.getByLabel('Password').fill(password);
  await button(page, 'Sign in').click();
  await expect(page.getByRole('heading', { name: 'No policies yet' })).toBeVisible();
});

test('an open console falls back to sign-in when its member is removed', async ({
  page,
  workspace,
  signInAs,
}) => {
  const { email } = await signInAs('member');
  await page.goto('/audit');
  await expect(page.getByRole('heading', { name: 'For owners and viewers' })).toBeVisible();
  const { items } = await workspace.owner.must('GET', '/v1/members');
  await workspace.owner.must('DELETE', `/v1/members/${items.find((member) => member.email === email).id}`);
  await expect(page.getByRole('heading', { name: 'Sign in' })).toBeVisible();
});

test('a viewer can change nothing, on the pages or past them', async ({ page, workspace, signInAs }) => {
  const policy = await workspace.policy();
  const { action } = await workspace.check();
  await signInAs('viewer');

  const changes =
    /^(New|Invite|Save|Create|Archive|Duplicate|Restore|Engage|Approve|Reject|Edit|Add note|Revoke|Actions for)/;
  const pages = {
    '/policies': policy.name,
    [`/policies/${policy.id}`]: 'Only an owner can save',
    '/kill-switch': 'Policies are enforcing',
    '/settings/members': 'Joined',
    '/settings/tokens': 'No tokens yet',
    '/settings/api-keys': 'Active',
    '/settings/evaluators': 'pii_leakage',
    '/settings/webhooks': 'No webhooks yet',
    '/reviews': 'Only an owner can approve',
  };
  for (const [path, text] of Object.entries(pages)) {
    await page.goto(path);
    await expect(page.getByText(text).first()).toBeVisible();
    await expect(button(page, changes).or(page.getByRole('link', { name: changes })), path).toHaveCount(0);
  }
  await page.keyboard.press('a');

  const { csrf_token } = await (await page.request.get('/v1/session')).json();
  const headers = { 'x-csrf-token': csrf_token };
  for (const path of [`/v1/control/actions/${action.id}/approve`, '/v1/control/killswitch/enable']) {
    const reply = await page.request.post(path, { headers, data: { reason: 'Trying' } });
    expect(await reply.json()).toMatchObject({ error: 'forbidden' });
  }
  expect(await workspace.review(action.id)).toMatchObject({ status: 'pending_approval' });
});
