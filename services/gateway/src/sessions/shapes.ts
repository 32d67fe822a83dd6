import { z } from 'zod';
import { emailText, label, memberBody, role } from '../members/shapes.js';

const givenPassword = z.string().max(1024);
const newPassword = z
  .string()
  .min(12, 'needs at least 12 characters')
  .max(256, 'takes at most 256 characters');

export const signInBody = z.strictObject({
  email: emailText,
  password: givenPassword,
  workspace_id: z.string().optional().describe('For an email address that is a member of several.'),
});

export const passwordChangeBody = z.strictObject({ current_password: givenPassword, password: newPassword });

export const linkBody = z.strictObject({
  token: z.string().trim().describe('What follows `#` in the link.'),
});
export const acceptanceBody = linkBody.extend({ password: newPassword, name: label.optional() });
export const inviteeBody = z.object({ email: z.string(), role, workspace_id: z.string() });

export const sessionBody = z
  .object({
    member: memberBody,
    workspace_id: z.string(),
    csrf_token: z.string().describe('Send it as `X-CSRF-Token` with every change made by cookie.'),
    has_password: z.boolean(),
  })
  .meta({ id: 'Session' });
export type Session = z.infer<typeof sessionBody>;
