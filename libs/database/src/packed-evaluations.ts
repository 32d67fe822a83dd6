import type { DecisionRecord } from '@andon/schemas/decisions';

/** A stored format: add at the end only. */
const fields = [
  'id',
  'span_id',
  'boundary',
  'decided_by',
  'policy_id',
  'policy_version',
  'policy_name',
  'matched',
  'in_rollout',
  'mode',
  'effective_mode',
  'outcome',
  'action_type',
  'values',
  'error',
] as const;

type StoredEvaluation = Pick<DecisionRecord, (typeof fields)[number]>;

/** One line of `evaluations.packed`. Evaluations outnumber all else, so their field names are not repeated. */
export const packEvaluation = (evaluation: StoredEvaluation): string =>
  `${JSON.stringify(fields.map((field) => evaluation[field]))}\n`;

export const unpackEvaluations = (packed: string): StoredEvaluation[] =>
  packed
    .split('\n')
    .slice(0, -1)
    .map((line) => {
      const values: unknown[] = JSON.parse(line);
      return Object.fromEntries(fields.map((field, at) => [field, values[at] ?? null])) as StoredEvaluation;
    });
