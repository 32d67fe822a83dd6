// Writing the reply costs more than deciding it, so what its evaluations share is turned into JSON only once.
import type { PolicyEvaluation } from '@andon/schemas/decisions';
import type { CheckReply } from './shapes.js';

/** A reply whose evaluations are still the engine's. */
export type Checked = Omit<CheckReply, 'evaluations'> & { span_id: string; evaluations: PolicyEvaluation[] };

const escaped = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** All ASCII, so that the finished text is copied into bytes and need not be converted. */
const json = (value: unknown): string => JSON.stringify(value).replace(/[\x80-\uffff]/g, escaped);

const maxRemembered = 10_000;
const policyTexts = new Map<string, { version: number; text: string }>();

function policyText({ policy_id, policy_version, policy_name, mode }: PolicyEvaluation): string {
  const known = policyTexts.get(policy_id);
  if (known?.version === policy_version) return known.text;
  if (policyTexts.size >= maxRemembered) policyTexts.clear();
  const text = json({ policy_id, policy_version, policy_name, mode, decided_by: 'check' }).slice(1, -1);
  policyTexts.set(policy_id, { version: policy_version, text });
  return text;
}

function resultText({
  matched,
  in_rollout,
  effective_mode,
  outcome,
  action_type,
  error,
}: PolicyEvaluation): string {
  // By far the commonest.
  if (outcome === 'not_matched' && in_rollout && effective_mode === 'enforce')
    return '"matched":false,"in_rollout":true,"effective_mode":"enforce","outcome":"not_matched","action_type":null,"error":null';
  return json({ matched, in_rollout, effective_mode, outcome, action_type, error }).slice(1, -1);
}

/** The JSON of a `CheckReply`. */
export function encodeReply({
  trace_id,
  span_id,
  verdict,
  action,
  scores,
  evaluations,
  state,
}: Checked): Buffer {
  const subject = `","trace_id":${json(trace_id)},"span_id":${json(span_id)},`;
  // Policies that read the same fields share one object of values.
  const valueTexts = new Map<object, string>();
  let text = `${json({ trace_id, verdict, action, scores, state }).slice(0, -1)},"evaluations":[`;
  let opening = '{"id":"';
  for (const evaluation of evaluations) {
    const values = valueTexts.get(evaluation.values) ?? `,"values":${json(evaluation.values)}}`;
    valueTexts.set(evaluation.values, values);
    text += `${opening}${evaluation.id}${subject}${policyText(evaluation)},${resultText(evaluation)}${values}`;
    opening = ',{"id":"';
  }
  return Buffer.from(`${text}]}`, 'latin1');
}
