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

/** `source` names the flag or variable that it came from. */
export function emailAddress(text: string, source: string): string {
  const address = text.trim().toLowerCase();
  if (/^[^\s@<>,;"]+@[^\s@<>,;"]+$/.test(address)) return address;
  throw new Error(`${source} must be an email address.`);
}

async function init(
  { workspace, ownerEmail, newCredentials = false, json }: Options,
  command: Command,
): Promise<void> {
  if (!workspaceIdPattern.test(workspace)) {
    throw new Error('--workspace takes up to 63 lower-case letters, digits, dashes and underscores.');
  }
  const email = emailAddress(ownerEmail, '--owner-email');
  const [{ initialise }, { invitationUrl, newExpiringToken, newToken, publicUrl }] = await Promise.all([
    import('./initialise.js'),
    import('@andon/control-client'),
  ]);
  const ownerToken = newToken('member');
  const apiKey = newToken('api_key');
  const env = infrastructureEnv(command);
  const invitation = newExpiringToken('invitation', Date.now());
  const link = invitationUrl(publicUrl(env) ?? 'http://localhost:4318', invitation.token);
  const founding = {
    workspace,
    ownerEmail: email,
    ownerToken,
    apiKey,
    invitation: invitation.credential,
    restore: newCredentials,
  };
  const { created } = await initialise(env, founding);
  const issued = created || newCredentials;
  if (json)
    return printJson({
      workspace,
      created,
      ...(issued && { owner_token: ownerToken, api_key: apiKey, sign_in_url: link }),
    });

  console.log(
    `Topics, schemas and tables are ready. Workspace "${workspace}" ${created ? 'was created' : 'exists'}.`,
  );
  if (!issued) return;
  console.log(`\nThese are shown only now:\n  Owner token  ${ownerToken}\n  API key      ${apiKey}`);
  console.log(`\nOpen this link to set the owner's password and sign in. It works once:\n  ${link}`);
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
    .option(
      '--new-credentials',
      'issue a new owner token, API key and sign-in link for a workspace that exists',
    )
    .option('--json', 'print JSON')
    .action(init);
}
