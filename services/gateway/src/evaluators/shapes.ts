import { evaluatorName, evaluatorUnion } from '@andon/schemas/evaluators';
import { boundaries } from '@andon/schemas/vocabulary';
import { z } from 'zod';

const apiKey = z
  .string()
  .trim()
  .regex(/^[\x20-\x7e]{1,4000}$/, 'must be one line of printable ASCII')
  .describe('Stored encrypted, and never shown again.');

export const evaluatorDraft = evaluatorUnion({ name: evaluatorName }, { api_key: apiKey.optional() });
export type EvaluatorDraft = z.output<typeof evaluatorDraft>;

export const evaluatorPatch = z
  .record(z.string(), z.unknown())
  .describe('The fields to change. Null restores a default, or removes the key.');

export const evaluatorBody = evaluatorUnion(
  {
    id: z.string().describe('The same as the name.'),
    name: z.string(),
    description: z.string().optional(),
    version: z.int().describe('0 for a built-in evaluator that the workspace has not changed.'),
    created_at: z.string().nullable(),
    updated_at: z.string().nullable(),
  },
  { has_api_key: z.boolean() },
).meta({ id: 'Evaluator' });
export type EvaluatorBody = z.output<typeof evaluatorBody>;

const text = z.string().nullable().default(null);

/** The body of `POST /v1/evaluators/{name}/test`. */
export const textToScore = z.strictObject({
  boundary: z.enum(boundaries).default('output'),
  input: text,
  output: text,
  context: text,
});

/** Its reply. */
export const scoreResult = z.object({
  name: z.string(),
  value: z.number().nullable(),
  version: z.string(),
  reason: z.string().nullable(),
  error: z.string().nullable(),
  findings: z.array(z.object({ type: z.string(), start: z.int(), end: z.int() })),
});
