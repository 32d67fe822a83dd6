import { roles } from '@andon/schemas/vocabulary';
import { z } from 'zod';

export const label = z.string().trim().min(1).max(200);
export const role = z.enum(roles);
export const emailText = z.string().trim().toLowerCase().max(254);

export const memberBody = z
  .object({ id: z.string(), email: z.string(), name: z.string().nullable(), role, created_at: z.string() })
  .meta({ id: 'Member' });

export const invitationBody = z
  .object({ url: z.string().describe('Works once. Only this reply shows it.'), expires_at: z.string() })
  .meta({ id: 'Invitation' });

export const tokenBody = z
  .object({
    id: z.string(),
    member_id: z.string(),
    name: z.string(),
    prefix: z.string(),
    created_at: z.string(),
    expires_at: z.string().nullable(),
  })
  .meta({ id: 'MemberToken' });

export const shownOnce = { token: z.string().describe('Only this reply shows it.') };
