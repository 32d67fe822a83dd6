import { button, expect, expectAccessible, field, test } from './fixtures.js';

const bannerOf = (page) => page.getByRole('alert').filter({ hasText: 'Kill-switch engaged' });

test.beforeEach(({ signInAs }) => signInAs('owner'));

test('engaging lists the affected policies, and a second tab shows the banner until release', async ({
  page,
  context,
  workspace,
}) => {
  await workspace.policy({ name: 'Everywhere' });
  await workspace.policy({ name: 'In the shop', scope: { project: 'shop' } });
  await workspace.policy({ name: 'Elsewhere', scope: { project: 'blog' } });
  await workspace.policy({ name: 'Only a shadow', mode: 'shadow' });
  const other = await context.newPage();
  await other.goto('/traces');
  await expect(other.getByText('No traces yet')).toBeVisible();

  await page.goto('/kill-switch');
  await page.getByRole('combobox', { name: 'Project' }).fill('shop');
  await field(page, 'Reason').fill('False alarms');
  await button(page, 'Engage kill-switch…').click();
  await expect(page.getByRole('list', { name: 'Affected policies' }).getByRole('listitem')).toHaveText([
    /Everywhere/,
    /In the shop/,
  ]);
  await expect(page.getByRole('dialog')).toContainText('False alarms');
  await expectAccessible(page);
  await button(page, 'Engage').click();
  const banner = await bannerOf(page).boundingBox();
  expect((await page.locator('.toast').boundingBox()).y).toBeGreaterThan(banner.y + banner.height);
  await expect(bannerOf(other)).toContainText('project shop');
  expect(await workspace.check({ project: 'shop' })).toMatchObject({ verdict: 'allow' });
  await expectAccessible(page);

  await button(page, 'Release…').click();
  await button(page, 'Release').click();
  await expect(bannerOf(other)).toHaveCount(0);
  expect(await workspace.check({ project: 'shop' })).toMatchObject({ verdict: 'escalate' });
});

test('more tabs than a browser has connections all learn of a switch engaged elsewhere', async ({
  context,
  workspace,
}) => {
  const tabs = [];
  for (const path of ['', 'policies', 'reviews', 'traces', 'audit', 'settings', 'no-such-page']) {
    const tab = await context.newPage();
    await tab.goto(`/${path}`);
    await expect(tab.getByRole('navigation', { name: 'Main' })).toBeVisible();
    tabs.push(tab);
  }
  await workspace.owner.must('POST', '/v1/control/killswitch/enable', { reason: 'From a terminal' });
  for (const tab of tabs) await expect(bannerOf(tab)).toContainText('the whole workspace');
});
