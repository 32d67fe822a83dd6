import { randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Stack, startStack } from '@andon/test/stack';
import { AxeBuilder } from '@axe-core/playwright';
import { test as base, expect, type Locator, type Page } from '@playwright/test';

export const password = 'correct horse battery';

async function newWorkspace(stack: Stack) {
  const id = `w${randomBytes(4).toString('hex')}`;
  const { owner, sender, ownerToken } = await stack.addWorkspace(id);
  return {
    id,
    owner,
    sender,
    ownerToken,
    /** A new member's address and one-time link. */
    async invite(role: string) {
      const email = `${role}-${randomBytes(3).toString('hex')}@example.com`;
      const { invitation } = await owner.must('POST', '/v1/members', { email, role, invite: true });
      return { email, link: invitation.url as string };
    },
    policy: (fields = {}) =>
      owner.must('POST', '/v1/policies', {
        name: 'Review promises',
        trigger: 'output contains "promise"',
        action: { type: 'escalate' },
        ...fields,
      }),
    check: (fields = {}) =>
      sender.must('POST', '/v1/check', { input: 'Will it ship?', output: 'I promise.', ...fields }),
    review: (reviewId: string) => owner.must('GET', `/v1/control/actions/${reviewId}`),
  };
}

interface Fixtures {
  /** Each test has one of its own. */
  workspace: Awaited<ReturnType<typeof newWorkspace>>;
  signInAs(role: string): Promise<{ email: string }>;
}

export const test = base.extend<Fixtures, { stack: Stack }>({
  stack: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const folder = await mkdtemp(join(tmpdir(), 'andon-browser-'));
      const env = {
        ANDON_WEBHOOK_ALLOW_PRIVATE: 'true',
        ANDON_AUDIT_KEY_FILE: join(folder, 'audit-key.pem'),
      };
      const stack = await startStack({ env });
      await use(stack);
      await stack.stop();
      await rm(folder, { recursive: true });
    },
    { scope: 'worker', timeout: 240_000 },
  ],
  baseURL: ({ stack }, use) => use(stack.url),
  workspace: async ({ stack }, use) => use(await newWorkspace(stack)),

  // Every test also fails on an uncaught error, a breach of the policy or a request to another host.
  async context({ context, stack }, use) {
    const faults: string[] = [];
    context.on('weberror', (error) => faults.push(String(error.error())));
    context.on('request', (request) => request.url().startsWith(stack.url) || faults.push(request.url()));
    await context.exposeFunction('reportBreach', (breach: string) => faults.push(breach));
    await context.addInitScript(
      `addEventListener('securitypolicyviolation', (e) => reportBreach(e.violatedDirective + ' ' + e.blockedURI))`,
    );
    await use(context);
    expect(faults).toEqual([]);
  },

  signInAs: ({ context, workspace }, use) =>
    use(async (role) => {
      const { email, link } = await workspace.invite(role);
      const data = { token: link.split('#')[1], password };
      await expect(await context.request.post('/v1/invitations/accept', { data })).toBeOK();
      return { email };
    }),
});

export const button = (within: Page | Locator, name: string | RegExp) =>
  within.getByRole('button', { name, exact: true });
export const field = (within: Page | Locator, name: string) =>
  within.getByRole('textbox', { name, exact: true });
export const card = (page: Page, name: string | RegExp) => page.getByRole('region', { name, exact: true });

export async function choose(page: Page, label: string, option: string | RegExp): Promise<void> {
  await button(page, new RegExp(`${label}$`)).click();
  await page.getByRole('option', { name: option }).click();
}

/** A radio button's input is hidden, so people click its label. */
export const pick = (page: Page, group: string, option: string) =>
  page.getByRole('radiogroup', { name: group }).getByText(option, { exact: true }).click();

/** Checks the open dialog, since the page behind it is inert, or else the page. `rule` runs that one alone. */
export async function expectAccessible(page: Page, rule?: string): Promise<void> {
  await expect(page.getByRole('status', { name: 'Loading' })).toHaveCount(0);
  // Describing every element that passed is much of axe's work.
  const axe = new AxeBuilder({ page }).setLegacyMode().options({ resultTypes: ['violations'] });
  if (rule) axe.withRules(rule);
  if ((await page.locator('.modal').count()) > 0) axe.include('.modal');
  const { violations } = await axe.analyze();
  const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
  const found = serious.flatMap(({ id, nodes }) =>
    nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
  );
  expect.soft(found, page.url()).toEqual([]);
}

export { expect };
