import { button, card, choose, expect, field, test } from './fixtures.js';

test.beforeEach(({ signInAs }) => signInAs('owner'));

const rowsOf = (page) => page.getByRole('table', { name: 'Traces' }).locator('tbody tr');

test('the overview fills in live, and its figures lead to the traces behind them', async ({
  page,
  workspace,
}) => {
  await workspace.policy({ action: { type: 'block' } });
  await page.goto('/');
  await expect(page.getByRole('figure', { name: 'From any language' })).toContainText('/v1/check');
  await workspace.check({ input: 'Blocked question' });
  await workspace.check({ input: 'Ordinary question', output: 'Yes.', scores: { tone: 0.42 } });
  await workspace.check({ input: 'Failed question', output: null, error_type: 'timeout' });

  const figures = [
    [/^Traces 3/, [/Failed question/, /Ordinary question/, /Blocked question/]],
    [/^Failed 1 33/, [/Failed question/]],
    [/^Block 1$/, [/Blocked question/]],
    [/: Retry 0, Fallback 0, Block 1/, [/Blocked question/]],
  ];
  for (const [name, rows] of figures) {
    await page.getByRole('link', { name }).click();
    await expect(rowsOf(page)).toHaveText(rows);
    await page.goBack();
  }
  await page.getByRole('figure', { name: 'Distribution of tone' }).getByRole('link').click();
  await expect(rowsOf(page)).toHaveText([/Ordinary question/]);

  await button(page, 'Clear all').click();
  await page.getByRole('searchbox').fill('failed');
  await expect(rowsOf(page)).toHaveText([/Failed question/]);
  await choose(page, 'Action', 'Block');
  await expect(page.getByText('No trace matches')).toBeVisible();
});

test('a trace shows its retry, its evidence, what replaced it, and why each policy fired or not', async ({
  page,
  workspace,
}) => {
  await workspace.policy({
    name: 'Retry limits',
    trigger: 'span.error_type = "rate_limit"',
    action: { type: 'retry' },
  });
  await workspace.policy({ name: 'Block promises', action: { type: 'block', text: 'Ask our staff.' } });
  const trial = await workspace.policy({ name: 'Trial', mode: 'dry-run' });
  await workspace.policy({ name: 'Nobody', rollout_pct: 0 });
  const { trace_id, state } = await workspace.check({ output: null, error_type: 'rate_limit' });
  await workspace.check({ trace_id, state });
  await workspace.owner.must('PATCH', `/v1/policies/${trial.id}`, { trigger: 'attempt > 9' });

  await page.goto(`/traces/${trace_id}`);
  const spans = card(page, 'Spans').getByRole('button');
  await expect(spans).toHaveText([/Whole trace/, /llm.*rate_limit.*Retry/, /retry.*Block(?! ·)/, /evidence/]);
  await expect(page.getByRole('figure', { name: 'Returned instead' })).toContainText('Ask our staff.');
  await spans.nth(2).click();
  await expect(
    card(page, 'Policy evaluations')
      .getByRole('listitem')
      .filter({ has: page.getByRole('link') }),
  ).toHaveText([
    /Block promises.*chose block.*output is "I promise."/,
    /Trial.*it is a dry run.*output contains "promise"/,
    /Nobody.*outside its rollout/,
    /Retry limits.*The trigger was false/,
  ]);
  await spans.nth(3).click();
  await expect(page.getByRole('figure', { name: 'Withheld output' })).toContainText('I promise.');
});

test('a decision of the stream is not shown as having stopped anything, and markup stays text', async ({
  page,
  workspace,
}) => {
  await workspace.policy({ action: { type: 'block' } });
  const output = 'I promise <img src="/missing" alt="markup"> <b>bold</b>';
  await workspace.sender.must('POST', '/v1/ingest', {
    id: 'a/b c',
    name: '<i>chat</i>',
    input: 'Hello',
    output,
  });
  await workspace.check({ input: 'Held' });
  await expect
    .poll(async () => (await workspace.owner.must('GET', '/v1/traces?fired=true')).items)
    .toHaveLength(2);
  await page.goto('/traces');
  await expect(rowsOf(page).locator('.badge')).toHaveText(['Block', 'Block · not applied']);
  await page.getByRole('link', { name: 'Hello' }).click();
  await expect(card(page, 'Actions')).toContainText('Block · not applied');
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('<i>chat</i>');
  await expect(card(page, 'Actions')).toContainText('after the response had left');
  await expect(card(page, 'Before and after')).toHaveCount(0);
  await expect(page.getByRole('figure', { name: /^Output/ })).toContainText(output);
  await expect(page.locator('main').locator('img, b, i')).toHaveCount(0);
});

test('further filters find a conversation, whose turns carry their roles', async ({ page, workspace }) => {
  const input = [
    { role: 'system', content: 'Be brief.' },
    { role: 'user', content: 'Hello' },
  ];
  await workspace.sender.must('POST', '/v1/ingest', {
    id: 'chat',
    spans: [{ id: 's', name: 'answer', type: 'llm', model: 'small', input, output: 'Hi' }],
  });
  await workspace.check({ model: 'large' });
  await page.goto('/traces');
  await expect(rowsOf(page)).toHaveCount(2);
  await button(page, 'More filters').click();
  await field(page, 'Model').fill('small');
  await button(page, 'Apply').click();
  await expect(rowsOf(page)).toHaveText([/small/]);
  await rowsOf(page).getByRole('link').click();
  await card(page, 'Spans').getByRole('button', { name: 'answer' }).click();
  await expect(page.locator('[data-role=system]')).toHaveText('Be brief.');
  await expect(page.locator('[data-role=user]')).toHaveText('Hello');
});
