import { readFile, writeFile } from 'node:fs/promises';
import { runCli } from '@andon/test/cli';
import { parse } from 'csv-parse/sync';
import pg from 'pg';
import { button, choose, expect, expectAccessible, test } from './fixtures.js';

const rowsOf = (page) => page.getByRole('table', { name: 'Audit entries' }).locator('tbody tr');

async function download(page, name) {
  const [file] = await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name }).click()]);
  return file.path();
}

test('an auditor filters the log, reads a change and exports the CSV', async ({
  page,
  workspace,
  signInAs,
}) => {
  const { id } = await workspace.policy({ name: 'Prüfung, "strict"' });
  await workspace.owner.must('PATCH', `/v1/policies/${id}`, { rollout_pct: 25 });
  const { email } = await signInAs('viewer');
  await page.goto('/audit');
  await expect(page.getByText('The chain is intact')).toBeVisible();

  const records = parse(await readFile(await download(page, 'Export CSV')), { bom: true, columns: true });
  const { items } = await workspace.owner.must('GET', '/v1/audit?order=asc');
  expect(records.map(({ hash }) => hash)).toEqual(items.map(({ hash }) => hash));

  await choose(page, 'Event', 'Policy rollout changed');
  await expect(rowsOf(page)).toHaveText([/Prüfung, "strict"/]);
  await button(page, 'Policy rollout changed').click();
  await expect(
    page.getByRole('dialog').getByRole('row', { name: 'rollout_pct' }).getByRole('cell'),
  ).toHaveText(['100', '25']);
  await expectAccessible(page);
  await page.keyboard.press('Escape');

  await choose(page, 'Actor', email);
  await expect(page.getByText('No entry matches')).toBeVisible();
  await button(page, 'Clear filters').click();
  await expect(rowsOf(page)).toHaveCount(items.length);
  await page.getByLabel('To', { exact: true }).fill('2020-01-01');
  await expect(page.getByText('No entry matches')).toBeVisible();
});

test('an entry that was edited in the database shows as a broken chain', async ({
  page,
  stack,
  workspace,
  signInAs,
}) => {
  await signInAs('owner');
  await page.goto('/audit');
  await expect(page.getByText('The chain is intact')).toBeVisible();
  const database = new pg.Client(stack.env.ANDON_DATABASE_URL);
  await database.connect();
  await database
    .query(`update audit_entries set event = 'policy.created' where workspace_id = $1 and seq = 2`, [
      workspace.id,
    ])
    .finally(() => database.end());
  await button(page, 'Verify again').click();
  await expect(page.getByRole('alert')).toContainText('The chain is broken at entry 2');
});

test('the evidence bundle verifies against the public key shown beside it', async ({ page, signInAs }) => {
  const keyFile = test.info().outputPath('key.pem');
  await signInAs('viewer');
  await page.goto('/audit');
  await button(page, 'Evidence bundle…').click();
  await writeFile(keyFile, await page.getByText('BEGIN PUBLIC KEY').textContent());
  await expectAccessible(page);
  const bundle = await download(page, 'Download the bundle');
  expect(await runCli(['audit', 'verify', bundle, '--public-key', keyFile])).toMatchObject({ code: 0 });
});
