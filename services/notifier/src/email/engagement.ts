import type { AuditRecord } from '@andon/schemas/audit';
import { z } from 'zod';

const engagement = z.object({
  reason: z.string(),
  owners: z.array(z.string()),
  policies: z.array(z.object({ name: z.string() })),
  api_keys: z.array(z.object({ name: z.string(), prefix: z.string() })),
});

/** A name cannot start a line of its own, in a header or in the text. */
const oneLine = (text: string): string => text.replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ');

const section = (title: string, items: string[]): string[] => [
  '',
  `${title} (${items.length}):`,
  ...(items.length > 0 ? items.map((item) => `  - ${item}`) : ['  none']),
];

/** The email for a `killswitch.engaged` entry, which holds the owners and keys as they were at that moment. */
export function engagementEmail(entry: AuditRecord, consoleUrl: string | undefined) {
  const { reason, owners, policies, api_keys } = engagement.parse(entry.data);
  const lines = [
    'The kill-switch is engaged. Until it is released, enforcing policies in its',
    'scope only record what they would have done.',
    '',
    `Workspace:   ${entry.workspace_id}`,
    `Scope:       ${entry.resource.name}`,
    `Engaged by:  ${entry.actor.name}`,
    `Time:        ${entry.time}`,
    `Reason:      ${reason}`,
    `Audit entry: ${entry.seq}`,
    ...section(
      'Affected API keys',
      api_keys.map(({ name, prefix }) => `${name} (${prefix})`),
    ),
    ...section(
      'Policies that no longer enforce',
      policies.map(({ name }) => name),
    ),
    '',
    'To release it, run "andon killswitch release" or open the console.',
    ...(consoleUrl ? [consoleUrl] : []),
    '',
    'You get this email because you are an owner of the workspace.',
  ];
  return {
    recipients: [...new Set(owners)],
    subject: oneLine(`[Andon] Kill-switch engaged for ${entry.resource.name} (${entry.workspace_id})`),
    body: `${lines.map(oneLine).join('\n')}\n`,
  };
}
