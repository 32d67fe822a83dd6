import type { Member } from '@andon/schemas/identity';
import { type Role, roles } from '@andon/schemas/vocabulary';
import { type Command, Option } from 'commander';
import { type Api, apiOf } from '../api.js';
import { printable, printJson } from '../terminal.js';

interface Invitation {
  url: string;
  expires_at: string;
}

export const ownAccount = (api: Api) =>
  api.json<{ member: Member; has_password: boolean }>('GET', '/v1/session');

export const newLink = (api: Api, { id }: Member) =>
  api.json<Invitation>('POST', `/v1/members/${id}/invitations`);

async function invite(api: Api, email: string | undefined, role: Role | undefined) {
  const member =
    email === undefined
      ? (await ownAccount(api)).member
      : (await api.list<Member>('/v1/members')).find((one) => one.email === email.trim().toLowerCase());
  if (member && role && role !== member.role)
    throw new Error(
      `${member.email} already has the role ${member.role}. Leave out --role to get a new link.`,
    );
  if (member) return { email: member.email, ...(await newLink(api, member)) };
  if (!role) throw new Error(`${printable(email ?? '')} is not a member. Pass --role to add them.`);
  const body = { email, role, invite: true };
  const added = await api.json<Member & { invitation: Invitation }>('POST', '/v1/members', body);
  return { email: added.email, ...added.invitation };
}

export function addInviteCommand(program: Command): void {
  program
    .command('invite')
    .description('print a one-time link that sets a password: for a new member, or one who is locked out')
    .argument('[email]', 'whom it is for (default: you)')
    .addOption(new Option('--role <role>', 'add them as a new member with this role').choices(roles))
    .option('--json', 'print JSON')
    .action(async (email: string | undefined, options: { role?: Role; json?: boolean }, command: Command) => {
      const link = await invite(apiOf(command), email, options.role);
      if (options.json) return printJson(link);
      console.log(`This link sets the password of ${link.email}. It works once, until ${link.expires_at}:`);
      console.log(`  ${link.url}`);
    });
}
