import { deadLetterStatuses } from '@andon/schemas/dead-letters';
import { z } from 'zod';

/** An item of the list, and the reply to a resend or a discard. */
export const deadLetterBody = z
  .object({
    id: z.string(),
    status: z.enum(deadLetterStatuses),
    time: z.string(),
    service: z.string(),
    reason: z.string(),
    topic: z.string(),
    partition: z.int(),
    offset: z.int(),
    key: z.string().nullable(),
    size_bytes: z.int(),
    resendable: z.boolean(),
  })
  .meta({ id: 'DeadLetter' });
export type DeadLetterBody = z.output<typeof deadLetterBody>;

export const deadLetterDetailBody = deadLetterBody.extend({
  value_base64: z.string().nullable().describe('The record’s first 256 KiB. Null for a control command.'),
  value_text: z.string().nullable().describe('The same bytes as UTF-8, with unreadable ones shown as dots.'),
  truncated: z.boolean(),
});
export type DeadLetterDetailBody = z.output<typeof deadLetterDetailBody>;
