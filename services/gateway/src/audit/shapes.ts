import { z } from 'zod';
import { periodFields } from '../read-models/time.js';

export const exportQuery = z
  .object({
    format: z
      .enum(['csv', 'bundle'])
      .default('csv')
      .describe('`bundle` is a signed zip archive, which `andon audit verify` checks.'),
    ...periodFields,
  })
  .refine(({ from, to }) => from === undefined || to === undefined || from <= to, {
    path: ['to'],
    message: 'is before from',
  });

const checkpointSchema = z
  .object({
    format: z.string(),
    workspace_id: z.string(),
    seq: z.int(),
    hash: z.string(),
    time: z.string(),
    public_key: z.string(),
    signature: z.string(),
  })
  .meta({ id: 'Checkpoint' });

export const verdictSchema = z.object({
  valid: z.boolean(),
  entries: z.int().describe('How many entries Kafka holds.'),
  head_hash: z.string(),
  first_break: z
    .object({
      seq: z.int(),
      problem: z.string(),
      message: z.string(),
      source: z.enum(['postgres', 'kafka']).describe('`andon replay audit` repairs Postgres.'),
    })
    .nullable(),
  checkpoint: checkpointSchema.nullable().describe('The latest signed head.'),
});
export type Verdict = z.infer<typeof verdictSchema>;

export const signingKeySchema = z.object({
  id: z.string().describe('The SHA-256 of the key in DER form.'),
  public_key: z.string().describe('PEM.'),
  current: z.boolean(),
  first_used_at: z.string(),
  last_used_at: z.string(),
});
export type SigningKeyUse = z.infer<typeof signingKeySchema>;
