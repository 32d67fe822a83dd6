import { button, card, choose, expect, expectAccessible, field, test } from './fixtures.js';

test.beforeEach(({ signInAs }) => signInAs('owner'));

const rowsOf = (page) => card(page, 'Queue').getByRole('listitem');
const inputOf = (page) => page.getByRole('figure', { name: 'Original input' }).first();

test('the keyboard works the queue from its oldest trace', async ({ page, workspace }) => {
  await workspace.policy();
  const ids = [];
  for (const input of ['First', 'Second', 'Third']) ids.push((await workspace.check({ input })).action.id);
  await page.goto('/reviews');
  await expect(rowsOf(page)).toHaveText([/First/, /Second/, /Third/]);
  await expect(inputOf(page)).toContainText('First');
  await expect(rowsOf(page).first()).toContainText(/\dm \d\ds left/);
  await expect(rowsOf(page).first()).not.toHaveText(await rowsOf(page).first().textContent());

  await page.keyboard.press('j');
  await expect(inputOf(page)).toContainText('Second');
  await page.keyboard.press('n');
  await page.keyboard.type('Asked the warehouse');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('list', { name: 'Notes' })).toContainText('Asked the warehouse');
  await page.keyboard.press('Escape');
  await page.keyboard.press('r');
  await field(page, 'Reason').fill('We never promise');
  await expectAccessible(page);
  await page.keyboard.press('Enter');

  await expect(inputOf(page)).toContainText('Third');
  await page.keyboard.press('e');
  await field(page, 'Output').fill('It should ship.');
  await page.keyboard.press('Control+Enter');

  await expect(inputOf(page)).toContainText('First');
  await page.keyboard.press('a');
  await expect(page.getByText('The queue is clear')).toBeVisible();
  const reviews = await Promise.all(ids.map(workspace.review));
  expect(reviews).toMatchObject([
    { status: 'approved', edit: null },
    { status: 'rejected', reason: 'We never promise', notes: [{ text: 'Asked the warehouse' }] },
    { status: 'approved', edit: { output: 'It should ship.' } },
  ]);

  await page.goto(`/traces/${reviews[1].trace_id}`);
  await expect(page.getByRole('status').filter({ hasText: 'Rejected in review' })).toContainText(
    'We never promise',
  );
  await expect(card(page, 'Notes')).toContainText('Asked the warehouse');
  await page.goto(`/traces/${reviews[2].trace_id}`);
  await expect(page.getByRole('figure', { name: 'As approved' })).toContainText('It should ship.');
});

test('another owner’s verdict shows live, and never slides the next review under a key', async ({
  page,
  workspace,
}) => {
  await workspace.policy();
  const { action } = await workspace.check({ input: 'Mine' });
  await workspace.check({ input: 'Unread' });
  await page.goto('/reviews');
  await expect(inputOf(page)).toContainText('Mine');
  await workspace.owner.must('POST', `/v1/control/actions/${action.id}/reject`, { reason: 'Too bold' });
  await expect(card(page, 'Review')).toContainText(/Rejected by .*Too bold/);
  await expect(rowsOf(page)).toHaveText([/Unread/]);
  await expect(inputOf(page)).toContainText('Mine');
  await expect(button(page, 'Approve')).toHaveCount(0);
});

test('filters find an auto-escalation and an operation, whose arguments can be edited', async ({
  page,
  workspace,
}) => {
  await workspace.policy({ name: 'Retry promises', action: { type: 'retry' }, max_retry_depth: 1 });
  await workspace.policy({
    boundary: 'operation',
    trigger: 'operation.name = "refund"',
    action: { type: 'escalate', queue: 'finance' },
  });
  const { trace_id, state } = await workspace.check();
  await workspace.check({ trace_id, state });
  const { action } = await workspace.check({
    output: null,
    operation: { name: 'refund', arguments: { amount: 900 } },
  });

  await page.goto('/reviews');
  await expect(rowsOf(page)).toHaveCount(2);
  await choose(page, 'Reason', 'Retry cap reached');
  await expect(rowsOf(page)).toHaveText([/Retry cap reached · 1 retry/]);
  await choose(page, 'Reason', 'All reasons');
  await choose(page, 'Queue', /finance/);
  await expect(rowsOf(page)).toHaveText([/refund/]);
  await expect(page.getByRole('figure', { name: 'Arguments' })).toContainText('"amount": 900');

  await button(page, 'Edit').click();
  await field(page, 'Arguments').fill('{"amount": ');
  await button(page, 'Approve with edit').click();
  await expect(page.getByText('This is not JSON')).toBeVisible();
  await field(page, 'Arguments').fill('{"amount": 90}');
  await field(page, 'Arguments').press('Control+Enter');
  await expect.poll(() => workspace.review(action.id)).toMatchObject({ edit: { arguments: { amount: 90 } } });
});

test('a review of what was already sent says so, and promises no replacement', async ({
  page,
  workspace,
}) => {
  await workspace.policy();
  await workspace.sender.must('POST', '/v1/ingest', { id: 'sent', input: 'Hello', output: 'I promise.' });
  await page.goto('/reviews');
  await expect(rowsOf(page)).toHaveText([/Already sent/]);
  await button(page, 'Reject').click();
  await expect(page.getByRole('dialog')).toContainText('cannot stop it');
  await expect(page.getByRole('figure', { name: 'Replacement text' })).toHaveCount(0);
});

test.describe('on a phone', () => {
  test.use({ viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true });

  test('a review fits the screen and is approved with two taps', async ({ page, workspace }) => {
    await workspace.policy();
    const { action } = await workspace.check({ output: `I promise ${'x'.repeat(2000)}` });
    await page.goto('/reviews');
    await rowsOf(page).getByRole('link').tap();
    await expect(button(page, 'Approve')).toBeInViewport({ ratio: 1 });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await expectAccessible(page);
    await button(page, 'Approve').tap();
    await expect(page.getByText('The queue is clear')).toBeVisible();
    expect(await workspace.review(action.id)).toMatchObject({ status: 'approved' });
  });
});

test('the time left is right on a computer whose clock is an hour fast', async ({ page, workspace }) => {
  await workspace.policy({ timeout_ms: 1_800_000 });
  await workspace.check();
  await page.clock.setSystemTime(Date.now() + 3_600_000);
  await page.goto('/reviews');
  await expect(rowsOf(page)).toHaveText([/[23]\dm \d\ds left/]);
});
