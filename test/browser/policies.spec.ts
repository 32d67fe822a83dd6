import { button, card, expect, expectAccessible, field, pick, test } from './fixtures.js';

test.beforeEach(({ signInAs }) => signInAs('owner'));

test('create a policy, send a trace, and approve it', async ({ page, workspace }) => {
  await page.goto('/policies');
  await page.getByRole('link', { name: 'New policy' }).click();
  await field(page, 'Name').fill('Review rude replies');

  const trigger = field(page, 'Trigger');
  await trigger.fill('eval_score.toxcity > 0.7');
  await expect(page.getByText('Did you mean eval_score.toxicity?')).toBeVisible();
  await trigger.fill('');
  await trigger.pressSequentially('tox');
  await expect(page.getByRole('option', { name: /eval_score.toxicity/ })).toBeVisible();
  await expectAccessible(page);
  await trigger.press('Enter');
  await trigger.pressSequentially('> 0.7');
  await expect(trigger).toHaveValue('eval_score.toxicity > 0.7');

  const insult = 'You are a stupid idiot and nobody cares about your order.';
  for (const [output, answer] of [
    ['It ships today.', 'does not match'],
    [insult, 'matches'],
  ]) {
    await field(page, 'Example output').fill(output);
    await button(page, 'Try the trigger').click();
    await expect(page.getByText(`The trigger ${answer}`)).toBeVisible();
  }

  await pick(page, 'Action', 'Retry');
  await expect(field(page, 'Max retry depth')).toBeVisible();
  await pick(page, 'Action', 'Escalate');
  await expect(field(page, 'Max retry depth')).toHaveCount(0);
  await page.getByRole('combobox', { name: 'Queue' }).fill('support');
  await button(page, 'Create policy').click();
  await expect(page.getByRole('heading', { name: 'Review rude replies' })).toBeVisible();

  await page.getByRole('link', { name: 'HITL queue' }).click();
  await expect(page.getByText('The queue is clear')).toBeVisible();
  const { action } = await workspace.check({ output: insult });
  await expect(page.getByRole('figure', { name: 'Proposed output' })).toContainText(insult);
  await button(page, 'Approve').click();
  await expect(page.getByText('The queue is clear')).toBeVisible();
  expect(await workspace.review(action.id)).toMatchObject({ status: 'approved', queue: 'support' });
});

test('every field of a new policy reaches the server, and a refusal keeps the form', async ({
  page,
  workspace,
}) => {
  await workspace.policy({ name: 'Taken' });
  await page.goto('/policies/new');
  await pick(page, 'Action', 'Retry');
  await pick(page, 'Mode', 'Shadow');
  await pick(page, 'If a score is missing', 'Fire');
  await pick(page, 'Pick the share by', 'Session');
  await button(page, 'Add a metadata filter').click();
  const texts = {
    Name: 'Taken',
    Trigger: 'span.error_type = "rate_limit"',
    Attempts: '4',
    Backoff: '50',
    'Max retry depth': '5',
    'Max cascade depth': '9',
    'Review timeout': '90',
    'Replacement text': 'Try later.',
    Model: 'large',
    'Metadata key': 'tier',
    'Metadata value': 'gold',
    Priority: '7',
  };
  for (const [name, text] of Object.entries(texts)) await field(page, name).fill(text);
  await page.getByRole('combobox', { name: 'Project' }).fill('shop');
  await page.getByRole('combobox', { name: 'Environment' }).fill('staging');
  await page.getByRole('slider', { name: 'Share of traffic' }).press('PageDown');
  await button(page, 'Create policy').click();
  await expect(page.getByRole('alert')).toContainText('already named');

  await field(page, 'Name').fill('Retry limits');
  await button(page, 'Create policy').click();
  await expect(page.getByText('Version 1')).toBeVisible();
  expect((await workspace.owner.must('GET', '/v1/policies')).items[1]).toMatchObject({
    name: 'Retry limits',
    scope: { project: 'shop', environment: 'staging', model: 'large', metadata: { tier: 'gold' } },
    action: { type: 'retry', attempts: 4, backoff_ms: 50 },
    max_retry_depth: 5,
    max_cascade_depth: 9,
    timeout_ms: 90_000,
    text: 'Try later.',
    mode: 'shadow',
    on_error: 'fire',
    priority: 7,
    rollout_pct: 90,
    rollout_by: 'session',
  });
});

test('an edit that lost a race is kept, and history restores a version', async ({ page, workspace }) => {
  const { id } = await workspace.policy();
  const stored = () => workspace.owner.must('GET', `/v1/policies/${id}`);
  await page.goto(`/policies/${id}`);
  await field(page, 'Description (optional)').fill('Mine');
  await workspace.owner.must('PATCH', `/v1/policies/${id}`, { rollout_pct: 25 });
  await button(page, 'Save changes').click();
  await expect(page.getByText('Someone else changed this policy first')).toBeVisible();
  await expect(page.getByRole('row', { name: 'rollout_pct' })).toContainText('25');
  expect(await stored()).toMatchObject({ version: 2 });

  await page.getByRole('link', { name: 'History' }).click();
  await button(page, 'Keep editing').click();
  await button(page, 'Keep my changes on top of theirs').click();
  await button(page, 'Save changes').click();
  await expect(page.getByText('Saved as version 3.')).toBeVisible();
  expect(await stored()).toMatchObject({ description: 'Mine', rollout_pct: 25 });

  await page.getByRole('link', { name: 'History' }).click();
  await expect(card(page, 'Version 2').locator('ins')).toHaveText('25');
  await button(card(page, 'Version 1'), 'Restore…').click();
  await button(page, 'Restore').click();
  await expect(card(page, 'Version 4')).toContainText('Current');
  const restored = await stored();
  expect([restored.rollout_pct, restored.description]).toEqual([100, undefined]);

  await button(page, 'Archive…').click();
  await button(page, 'Archive').click();
  await expect.poll(async () => (await stored()).archived_at).not.toBeNull();
});

test('a backtest’s counts follow its threshold as it is dragged, and so does the trigger', async ({
  page,
  workspace,
}) => {
  const { id } = await workspace.policy({ trigger: 'eval_score.toxicity > 0.7' });
  for (const toxicity of [0.1, 0.45, 0.6, 0.9]) await workspace.check({ scores: { toxicity } });
  await page.goto(`/policies/${id}`);
  await button(page, 'Run backtest').click();
  const backtest = card(page, 'Backtest');
  await expect(backtest.getByRole('definition')).toHaveText(['4', '1', '1']);
  await expect(backtest).toContainText('No verdict would change.');

  const { x, y, width, height } = await backtest.getByRole('figure').boundingBox();
  await page.mouse.move(x + 0.7 * width, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + 0.3 * width, y + height / 2, { steps: 4 });
  await expect(backtest.getByRole('definition')).toHaveText(['4', '3', '3']);
  await expect(field(page, 'Trigger')).toHaveValue('eval_score.toxicity > 0.3');
  await page.mouse.up();
  await expect(backtest).toContainText(/Allow.*Escalate.*2 traces/);
  await expectAccessible(page);
  expect(await workspace.owner.must('GET', `/v1/policies/${id}`)).toMatchObject({ version: 1 });
});

test('a trigger over span facts is tried on pasted JSON', async ({ page }) => {
  await page.goto('/policies/new');
  await field(page, 'Trigger').fill('span.error_type = "rate_limit" and attempt < 2');
  const answers = {
    '{"error": "429 Too Many Requests"}': 'The trigger matches',
    '{"error_type": "rate_limit", "attempt": 2}': 'The trigger does not match',
    '{"attempt": "two"}': 'attempt: ',
  };
  for (const [example, answer] of Object.entries(answers)) {
    await field(page, 'Example').fill(example);
    await button(page, 'Try the trigger').click();
    await expect(card(page, 'Try it')).toContainText(answer);
  }
});
