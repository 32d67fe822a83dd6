import { workspaceIdPattern } from '@andon/schemas/identity';
import type { Command } from 'commander';
import { infrastructureEnv } from '../target.js';
import { printJson } from '../terminal.js';

interface Options {
  workspace: string;
  ownerEmail: string;
  newCredentials?: boolean;
  json?: boolean;
}

async function init(
  { workspace, ownerEmail, newCredentials = false, json }: Options,
  command: Command,
): Promise<void> {
  if (!workspaceIdPattern.test(workspace)) {
    throw new Error('--workspace takes up to 63 lower-case letters, digits, dashes and underscores.');
  }
  if (!/^[^\s@<>,;"]+@[^\s@<>,;"]+$/.test(ownerEmail))
    throw new Error('--owner-email must be an email address.');
  const [{ initialise }, { newToken }] = await Promise.all([
    import('./initialise.js'),
    import('@andon/control-client'),
  ]);
  const ownerToken = newToken('member');
  const apiKey = newToken('api_key');
  const founding = {
    workspace,
    ownerEmail: ownerEmail.toLowerCase(),
    ownerToken,
    apiKey,
    restore: newCredentials,
  };
  const { created } = await initialise(infrastructureEnv(command), founding);
  const issued = created || newCredentials;
  if (json)
    return printJson({ workspace, created, ...(issued && { owner_token: ownerToken, api_key: apiKey }) });

  console.log(
    `Topics, schemas and tables are ready. Workspace "${workspace}" ${created ? 'was created' : 'exists'}.`,
  );
  if (issued)
    console.log(`\nThese are shown only now:\n  Owner token  ${ownerToken}\n  API key      ${apiKey}`);
}

export function addInitCommand(program: Command): void {
  program
    .command('init')
    .description('create topics, schemas, tables and a workspace with its owner; safe to repeat')
    .option('--workspace <id>', 'the workspace to create', 'default')
    .option(
      '--owner-email <address>',
      'its first owner',
      process.env.ANDON_OWNER_EMAIL || 'owner@example.com',
    )
    .option('--new-credentials', 'issue a new owner token and API key for a workspace that exists')
    .option('--json', 'print JSON')
    .action(init);
}
