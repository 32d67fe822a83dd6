import { once } from 'node:events';
import { createServer } from 'node:http';
import { withStream } from '@andon/cli/connect';
import { topics } from '@andon/schemas/topics';
import { button, choose, expect, expectAccessible, field, password, pick, test } from './fixtures.js';

async function act(page, subject, action) {
  await button(page, `Actions for ${subject}`).click();
  await page.getByRole('menuitem', { name: action }).click();
}

async function takeSecret(page) {
  const secret = await page.getByRole('dialog').locator('pre').textContent();
  await button(page, 'Done').click();
  await expect(page.getByText(secret)).toHaveCount(0);
  return secret;
}

test.beforeEach(({ signInAs }) => signInAs('owner'));

test('an API key is shown once, and works until it is revoked', async ({ page, stack }) => {
  await page.goto('/settings/api-keys');
  await button(page, 'New key').click();
  await field(page, 'Name').fill('Support bot');
  await button(page, 'Create key').click();
  const client = stack.as(await takeSecret(page));
  expect((await client.get('/v1/config')).status).toBe(200);
  const row = page.getByRole('row', { name: 'Support bot' });
  await button(row, 'Revoke…').click();
  await button(page, 'Revoke').click();
  await expect(row).toContainText('Revoked');
  expect((await client.get('/v1/config')).status).toBe(401);
});

test('a member’s token is shown once, and acts as them until it is revoked', async ({
  page,
  stack,
  workspace,
}) => {
  const { email } = await workspace.invite('viewer');
  await page.goto('/settings/tokens');
  await choose(page, 'Tokens of', email);
  await button(page, 'New token').click();
  await field(page, 'Name').fill('Laptop');
  await button(page, 'Create token').click();
  const client = stack.as(await takeSecret(page));
  expect(await client.must('GET', '/v1/session')).toMatchObject({ member: { email, role: 'viewer' } });
  await button(page.getByRole('row', { name: 'Laptop' }), 'Revoke…').click();
  await button(page, 'Revoke').click();
  await expect(page.getByText('No tokens yet')).toBeVisible();
  expect((await client.get('/v1/session')).status).toBe(401);
});

test('a member is invited, given another role and removed', async ({ page, stack }) => {
  const email = 'auditor@example.com';
  await page.goto('/settings/members');
  await button(page, 'Invite').click();
  await field(page, 'Email').fill(email);
  await pick(page, 'Role', 'Viewer');
  await button(page, 'Create invitation').click();
  const token = (await takeSecret(page)).split('#')[1];
  expect(await stack.as().must('POST', '/v1/invitations/inspect', { token })).toMatchObject({
    email,
    role: 'viewer',
  });

  const row = page.getByRole('row', { name: email });
  await act(page, email, 'Change role…');
  await pick(page, 'Role', 'Member');
  await button(page, 'Change role').click();
  await expect(row).toContainText(/Member.*Invited/);
  await act(page, email, 'Remove…');
  await button(page, 'Remove').click();
  await expect(page.getByText('Member removed.')).toBeVisible();
  await expect(row).toHaveCount(0);
});

test('a password changes only with the current one', async ({ page }) => {
  await page.goto('/settings/account');
  await page.getByLabel('New password').fill('another long password');
  for (const [current, answer] of [
    ['a wrong guess', 'is not your password'],
    [password, 'Password changed.'],
  ]) {
    await page.getByLabel('Current password').fill(current);
    await page.getByLabel('Current password').press('Enter');
    await expect(page.getByText(answer, { exact: true })).toBeVisible();
  }
});

test('an evaluator is created, edited, tried and removed', async ({ page }) => {
  await page.goto('/settings/evaluators');
  await button(page, 'New evaluator').click();
  await field(page, 'Name').fill('rivals');
  await field(page, 'Keywords').fill('acme\n');
  await expectAccessible(page);
  await button(page, 'Save').click();
  await act(page, 'rivals', 'Edit…');
  await expect(field(page, 'Keywords')).toHaveValue('acme');
  await field(page, 'Keywords').fill('acme\nglobex');
  await button(page, 'Save').click();

  await act(page, 'rivals', 'Try it…');
  await field(page, 'Output').fill('Try Globex instead.');
  await button(page, 'Score').click();
  await expect(page.locator('mark')).toHaveText('Globex');
  await button(page, 'Cancel').click();
  await act(page, 'rivals', 'Remove…');
  await button(page, 'Remove').click();
  await expect(page.getByText('Evaluator removed.')).toBeVisible();
  await expect(page.getByRole('row', { name: 'rivals' })).toHaveCount(0);
});

test('a webhook gets its test event, and lists the delivery', async ({ page }) => {
  const received = [];
  const receiver = createServer((request, response) => {
    received.push(request.headers['webhook-signature']);
    response.end();
  }).listen(0, '127.0.0.1');
  await once(receiver, 'listening');
  try {
    await page.goto('/settings/webhooks');
    await button(page, 'New webhook').click();
    await field(page, 'URL').fill(`http://127.0.0.1:${receiver.address().port}/hook`);
    await field(page, 'Name (optional)').fill('Pager');
    await expectAccessible(page);
    await button(page, 'Save').click();
    expect(await takeSecret(page)).toMatch(/^whsec_/);
    await act(page, 'Pager', 'Send a test event');
    await expect(page.getByText('The test event was delivered.')).toBeVisible();
    expect(received).toEqual([expect.stringMatching(/^v1,/)]);
    await act(page, 'Pager', 'Deliveries');
    await expect(page.getByRole('row', { name: 'webhook.test' })).toContainText('Delivered');
  } finally {
    receiver.close();
  }
});

test('a dead letter shows its record, and is discarded', async ({ page, stack, workspace }) => {
  await withStream('test', stack.env, (stream) =>
    stream
      .publisher('test')
      .publishRaw(topics.traces, Buffer.from(`${workspace.id}:a`), Buffer.from('not Avro')),
  );
  await page.goto('/settings/dead-letters');
  const letters = page.getByRole('table', { name: 'Dead letters' }).getByRole('button');
  await letters.click();
  await expect(page.getByRole('figure', { name: 'Record' })).toContainText('not Avro');
  await expectAccessible(page);
  await button(page, 'Discard').click();
  await expect(page.getByText('No open dead letters')).toBeVisible();
  await pick(page, 'State', 'Discarded');
  await expect(letters).toHaveCount(1);
});
