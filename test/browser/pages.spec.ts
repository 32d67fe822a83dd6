import { runCli } from '@andon/test/cli';
import { button, card, expect, expectAccessible, test } from './fixtures.js';

test('with demo data every page passes axe, and the dark theme keeps its contrast', async ({
  page,
  stack,
  workspace,
  signInAs,
}) => {
  test.slow();
  await signInAs('owner');
  const demo = await runCli(['demo', '--traces', '27'], {
    env: { ANDON_URL: stack.url, ANDON_TOKEN: workspace.ownerToken },
  });
  expect(demo).toMatchObject({ code: 0 });
  const firstOf = async (path) => (await workspace.owner.must('GET', path)).items[0].id;
  const policy = `/policies/${await firstOf('/v1/policies')}`;
  const pages = {
    '/': 'Score distributions',
    '/policies': 'Demo: block toxic replies',
    [policy]: 'Valid',
    [`${policy}/history`]: 'Current',
    '/reviews': 'Why it is here',
    '/traces': 'Is shipping free?',
    [`/traces/${await firstOf('/v1/traces?action_type=fallback')}`]: 'Before and after',
    '/kill-switch': 'Policies are enforcing',
    '/audit': 'The chain is intact',
    '/settings/members': 'Joined',
    '/settings/tokens': 'No tokens yet',
    '/settings/api-keys': 'Active',
    '/settings/evaluators': 'pii_leakage',
    '/settings/webhooks': 'No webhooks yet',
    '/settings/dead-letters': 'No open dead letters',
    '/settings/account': 'Current password',
  };
  for (const [path, text] of Object.entries(pages)) {
    await page.goto(path);
    await expect(page.getByText(text).first()).toBeVisible();
    await expectAccessible(page);
    // A theme changes only colours, and the settings pages have none of their own.
    if (path.startsWith('/settings')) continue;
    await page.emulateMedia({ colorScheme: 'dark' });
    await expectAccessible(page, 'color-contrast');
    await page.emulateMedia({ colorScheme: 'light' });
  }
});

test('a chosen theme overrides the system’s, and survives a reload', async ({ page, signInAs }) => {
  await signInAs('member');
  await page.goto('/policies');
  await expect(page.locator('body')).toHaveCSS('background-color', 'rgb(246, 245, 242)');
  await button(page, /^Account/).click();
  await page.getByRole('menuitemradio', { name: 'Dark' }).click();
  await page.reload();
  await expect(page.locator('body')).toHaveCSS('background-color', 'rgb(16, 17, 20)');
});

test('a page says that it is loading, then that Andon is down, and recovers', async ({
  page,
  stack,
  signInAs,
}) => {
  await signInAs('owner');
  await page.goto('/kill-switch');
  await expect(card(page, 'Engage')).toBeVisible();
  await stack.halt('gateway');
  try {
    await page.getByRole('link', { name: 'Traces' }).click();
    await expect(page.getByRole('status', { name: 'Loading' })).toBeVisible();
    await expect(page.getByText('This did not load')).toBeVisible();
    await expect(page.getByText('the kill-switch’s state is unknown')).toBeVisible();
  } finally {
    await stack.start('gateway');
  }
  await button(page, 'Try again').click();
  await expect(page.getByText('No traces yet')).toBeVisible();
  await expect(page.getByText('the kill-switch’s state is unknown')).toHaveCount(0);
});

test('pages come with a strict policy, assets are cached, and the API keeps its own 404', async ({
  request,
}) => {
  const headers = { accept: 'text/html' };
  const page = await request.get('/traces/any', { headers });
  expect(page.headers()).toMatchObject({ 'cache-control': 'no-cache', 'x-content-type-options': 'nosniff' });
  expect(page.headers()['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(page.headers()['content-security-policy']).not.toContain('unsafe');

  const script = await request.get(/src="([^"]+)"/.exec(await page.text())[1]);
  expect(script.headers()).toMatchObject({
    'cache-control': expect.stringContaining('immutable'),
    'content-encoding': 'gzip',
  });

  for (const reply of [
    await request.get('/v1/nothing', { headers }),
    await request.get('/nothing'),
    await request.get('/assets/gone.js'),
  ]) {
    expect([reply.status(), (await reply.json()).error]).toEqual([404, 'not_found']);
  }
});
