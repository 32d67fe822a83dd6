import {
  allOf,
  type FacetName,
  facet,
  type Parameters,
  scoreBandsBetween,
  storableKey,
  wordsOf,
} from '@andon/database';
import { effects } from '@andon/schemas/effects';
import { actionTypes, escalationReasons, reviewStatuses } from '@andon/schemas/vocabulary';
import { z } from 'zod';
import { keySchema } from '../read-models/pages.js';
import { periodFields } from '../read-models/time.js';

export const traceFilters = z.object({
  project: z.string().optional(),
  environment: z.string().optional(),
  model: z.string().optional().describe('The model of the trace or of any of its spans.'),
  session_id: z.string().optional(),
  ...periodFields,
  q: z
    .string()
    .trim()
    .max(500)
    .optional()
    .describe('A trace id, or words that must all occur. The last may be cut short.'),
  error: z.stringbool().optional().describe('Whether the trace or any of its spans failed.'),
  action_type: z
    .enum(actionTypes)
    .optional()
    .describe('An action of this type fired; with `policy_id`, of that policy.'),
  fired: z.stringbool().optional().describe('Whether any action fired; with `policy_id`, of that policy.'),
  effect: z.enum(effects).optional().describe('A policy fired or ran dry with this effect.'),
  escalation_reason: z.enum(escalationReasons).optional().describe('It was escalated for this reason.'),
  review_status: z.enum(reviewStatuses).optional().describe('It has a review in this state.'),
  policy_id: keySchema.optional().describe('This policy matched, in whichever mode.'),
  score: z.string().optional().describe('The name of a score that the trace or one of its spans has.'),
  score_min: z.coerce.number().optional().describe('Inclusive. Needs `score`.'),
  score_below: z.coerce.number().optional().describe('Exclusive. Needs `score`.'),
  score_max: z.coerce.number().optional().describe('Inclusive. Needs `score`.'),
});
export type TraceFilters = z.output<typeof traceFilters>;

export const ofTrace = 'workspace_id = traces.workspace_id and trace_id = traces.id';
const minPrefixLength = 3;

function facetsOf({ project, environment, model, session_id, error }: TraceFilters): string[] {
  const wanted: [FacetName, string | undefined][] = [
    ['project', project],
    ['environment', environment],
    ['model', model],
    ['session', session_id],
    ['error', error ? '' : undefined],
  ];
  return wanted.flatMap(([name, value]) => (value === undefined ? [] : [facet(name, value)]));
}

function searchCondition(text: string, parameters: Parameters): string {
  const isId = `id = ${parameters.add(storableKey(text))}`;
  const words = wordsOf(text);
  if (words.length === 0) return isId;
  const prefix = (words.at(-1)?.length ?? 0) >= minPrefixLength ? ':*' : '';
  return `(${isId} or words @@ ${parameters.add(words.join(' & ') + prefix)}::tsquery)`;
}

const inPeriod = ({ from, to }: TraceFilters, parameters: Parameters): string =>
  allOf(
    from !== undefined && `time_ms >= ${parameters.add(from)}`,
    to !== undefined && `time_ms <= ${parameters.add(to)}`,
  );

function scoreCondition(name: string, filters: TraceFilters, parameters: Parameters): string {
  const {
    score_min: min = -Number.MAX_VALUE,
    score_max: max = Number.MAX_VALUE,
    score_below: below,
  } = filters;
  const bands = scoreBandsBetween(name, min, Math.min(max, below ?? max));
  const value = `(numbers ->> ${parameters.add(storableKey(name))})::float8`;
  const inRange = allOf(
    `${value} between ${parameters.add(min)} and ${parameters.add(max)}`,
    below !== undefined && `${value} < ${parameters.add(below)}`,
  );
  return `exists (select from scores where ${allOf(
    ofTrace,
    inPeriod(filters, parameters),
    `bands && ${parameters.add(bands)}`,
    // The bands do the narrowing. In plain sight, the planner would take the range to narrow as much again.
    `coalesce(${inRange}, false)`,
  )})`;
}

const asksForFiring = ({ fired, action_type, effect, escalation_reason }: TraceFilters): boolean =>
  Boolean(fired || action_type || effect || escalation_reason);

function firingCondition(filters: TraceFilters, parameters: Parameters): string {
  const { action_type, effect, escalation_reason, policy_id } = filters;
  return `exists (select from firings where ${allOf(
    ofTrace,
    inPeriod(filters, parameters),
    effect ? `effect = ${parameters.add(effect)}` : `effect <> 'dry_run'`,
    action_type && `type = ${parameters.add(action_type)}`,
    escalation_reason && `escalation_reason = ${parameters.add(escalation_reason)}`,
    policy_id !== undefined && `policy_id = ${parameters.add(policy_id)}`,
  )})`;
}

const matchCondition = (policyId: string, parameters: Parameters): string =>
  `exists (select from evaluations where ${ofTrace}
     and matched_policy_ids <> '{}' and matched_policy_ids @> ${parameters.add([policyId])})`;

/** A firing or a score is counted at its own time, which can be later than its trace's. */
export const timeCondition = (filters: TraceFilters, parameters: Parameters): string =>
  inPeriod(asksForFiring(filters) || filters.score !== undefined ? { to: filters.to } : filters, parameters);

export function contentCondition(filters: TraceFilters, parameters: Parameters): string {
  const { q, error, score, fired, policy_id, review_status } = filters;
  const facets = facetsOf(filters);
  return allOf(
    facets.length > 0 && `facets @> ${parameters.add(facets)}`,
    error === false && `not facets @> ${parameters.add([facet('error', '')])}`,
    q && searchCondition(q, parameters),
    score !== undefined && scoreCondition(score, filters, parameters),
    asksForFiring(filters)
      ? firingCondition(filters, parameters)
      : policy_id !== undefined && matchCondition(policy_id, parameters),
    fired === false && `not ${firingCondition({ policy_id }, parameters)}`,
    review_status &&
      `exists (select from reviews where ${ofTrace} and status = ${parameters.add(review_status)})`,
  );
}
