import { z } from 'zod';
import { evaluatorName } from './evaluators.js';
import { policyDraft } from './policy.js';
import { actionTypes, boundaries } from './vocabulary.js';

const text = z.string().optional();
const amount = z.number().min(0).optional();
const data = z.record(z.string(), z.unknown());

const exampleSpan = z.strictObject({
  boundary: z.enum(boundaries).optional().describe('Default: operation where one is given, else output.'),
  name: text,
  project: text,
  environment: text,
  model: text,
  session_id: text,
  input: text,
  output: text,
  context: text,
  error: text,
  error_type: text,
  latency_ms: amount,
  prompt_tokens: amount,
  completion_tokens: amount,
  cost: amount,
  attempt: z.int().min(0).max(20).default(0).describe('How many times this same answer has come before.'),
  metadata: data.default({}),
  operation: z
    .strictObject({
      name: z.string(),
      arguments: z.unknown().optional(),
      kind: text,
      source: text,
      idempotency: text,
      metadata: data.optional(),
    })
    .optional(),
  scores: z
    .record(z.string(), z.number().nullable())
    .default({})
    .describe('Used in place of computed scores. Null stands for an evaluator that failed.'),
});

const policyTest = z.strictObject({
  name: z.string().trim().min(1),
  span: exampleSpan.describe('The call to judge.'),
  expect: z.enum(['allow', ...actionTypes]).describe('The verdict.'),
  policy: z.string().trim().optional().describe('The name of the policy that must give the verdict.'),
  matched: z
    .array(z.string().trim())
    .optional()
    .describe('The names of all the policies whose trigger must match, whatever their mode.'),
});
export type PolicyTest = z.output<typeof policyTest>;

export const policyFile = z
  .strictObject({
    $schema: text,
    evaluators: z
      .array(evaluatorName)
      .optional()
      .describe('The workspace’s own evaluators, for `andon policy test`, which has no server to ask.'),
    policies: z.array(policyDraft).optional(),
    tests: z.array(policyTest).optional(),
  })
  .meta({ title: 'Andon policies' });

/** Draft 7 is the newest that editors support in full. */
export const policyFileJsonSchema = () => z.toJSONSchema(policyFile, { io: 'input', target: 'draft-7' });
