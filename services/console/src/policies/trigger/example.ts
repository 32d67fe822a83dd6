import {
  compilePolicies,
  decide,
  errorTypeOf,
  initialDepth,
  neededScores,
  type Subject,
} from '@andon/engine';
import type { PolicyEvaluation } from '@andon/schemas/decisions';
import { type PolicyDraft, withCaps } from '@andon/schemas/policy';
import type { Score } from '@andon/schemas/traces';
import { z } from 'zod';

const text = z.string().nullable().default(null);
const amount = z.number().nullable().default(null);
const anyObject = z.record(z.string(), z.unknown());

/** The body of a check, or a span as the API shows it. Fields that no trigger reads are ignored. */
export const exampleSchema = z.object({
  input: text,
  output: text,
  context: text,
  name: text,
  type: text,
  model: text,
  project: text,
  environment: text,
  session_id: text,
  error: text,
  error_type: text,
  latency_ms: amount,
  prompt_tokens: amount,
  completion_tokens: amount,
  cost: amount,
  attempt: z.int().min(0).default(0),
  metadata: anyObject.default({}),
  scores: z.record(z.string(), z.number()).default({}),
  operation: z
    .looseObject({ name: z.string(), arguments: z.unknown().default(null) })
    .nullable()
    .default(null),
});
type Example = z.output<typeof exampleSchema>;

function subjectOf(example: Example, { boundary }: PolicyDraft): Subject {
  const { name, type, error, latency_ms, prompt_tokens, completion_tokens, cost } = example;
  return {
    ...example,
    boundary,
    trace_id: 'example',
    span_id: 'example',
    span: {
      name,
      type,
      error,
      error_type: errorTypeOf(example),
      latency_ms,
      prompt_tokens,
      completion_tokens,
      cost,
    },
    decided_inline: false,
  };
}

/** Only the trigger is tried, so the scope is left open. */
const compile = (draft: PolicyDraft) =>
  compilePolicies([
    {
      ...withCaps(draft),
      scope: {},
      id: 'draft',
      version: 0,
      created_at: '',
      updated_at: '',
      archived_at: null,
    },
  ]);

/** The scores that the trigger reads and the example does not supply. */
export const scoresToCompute = (draft: PolicyDraft, example: Example): readonly string[] =>
  neededScores(compile(draft), subjectOf(example, draft));

export function tryTrigger(
  draft: PolicyDraft,
  example: Example,
  scores: Score[],
): PolicyEvaluation | undefined {
  const depth = { ...initialDepth, enforce: { ...initialDepth.enforce, cascade: example.attempt } };
  const subject = subjectOf(example, draft);
  return decide({
    policies: compile(draft),
    killSwitches: [],
    subject,
    scores,
    depth,
    decidedBy: 'check',
    random: Math.random,
  }).evaluations[0];
}
