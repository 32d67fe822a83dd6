// Writing the reply costs more than deciding it, so what its evaluations share is turned into bytes only once.
import type { PolicyEvaluation } from '@andon/schemas/decisions';
import type { CheckReply } from './shapes.js';

/** A reply whose evaluations are still the engine's. */
export type Checked = Omit<CheckReply, 'evaluations'> & { span_id: string; evaluations: PolicyEvaluation[] };

const membersOf = (fields: object): string => JSON.stringify(fields).slice(1, -1);

function resultBytes({ id, values, ...result }: PolicyEvaluation): Buffer {
  return Buffer.from(`${membersOf(result)},"decided_by":"check","values":`);
}

const maxRemembered = 10_000;
const usualResults = new Map<string, { version: number; bytes: Buffer }>();

/** All of an evaluation but its ids and values. A policy that did not match says the same every time. */
function resultOf(evaluation: PolicyEvaluation): Buffer {
  const { policy_id, policy_version, outcome, in_rollout, mode, effective_mode } = evaluation;
  if (outcome !== 'not_matched' || !in_rollout || effective_mode !== mode) return resultBytes(evaluation);
  const known = usualResults.get(policy_id);
  if (known?.version === policy_version) return known.bytes;
  if (usualResults.size >= maxRemembered) usualResults.clear();
  // Copied out of Node's shared pool, all of which it would otherwise keep in memory.
  const bytes = Buffer.from(Uint8Array.from(resultBytes(evaluation)).buffer);
  usualResults.set(policy_id, { version: policy_version, bytes });
  return bytes;
}

/** A string among the pieces must be ASCII. */
function joined(pieces: (Buffer | string)[]): Buffer {
  const whole = Buffer.allocUnsafe(pieces.reduce((size, { length }) => size + length, 0));
  let at = 0;
  for (const piece of pieces) {
    if (typeof piece !== 'string') whole.set(piece, at);
    else for (let index = 0; index < piece.length; index++) whole[at + index] = piece.charCodeAt(index);
    at += piece.length;
  }
  return whole;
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
  const subject = Buffer.from(`",${membersOf({ trace_id, span_id })},`);
  // Policies that read the same fields share one object of values.
  const valueBytes = new Map<object, Buffer>();
  const head = Buffer.from(`{${membersOf({ trace_id, verdict, action, scores, state })},"evaluations":[`);
  const pieces: (Buffer | string)[] = [head];
  for (const evaluation of evaluations) {
    const values = valueBytes.get(evaluation.values) ?? Buffer.from(`${JSON.stringify(evaluation.values)}}`);
    valueBytes.set(evaluation.values, values);
    pieces.push(
      pieces.length === 1 ? '{"id":"' : ',{"id":"',
      evaluation.id,
      subject,
      resultOf(evaluation),
      values,
    );
  }
  pieces.push(']}');
  return joined(pieces);
}
