import { compilePolicies, decide, initialDepth, subjectOf } from '@andon/engine';
import { policyDraft, withCaps } from '@andon/schemas/policy';
import { part, span } from '@andon/test/trace-parts';
import { expect, test } from 'vitest';
import { encodeReply } from './encode.js';
import { checkReply } from './shapes.js';

const awkward = 'é "😀" \\ \u2028';
const drafts = [
  { trigger: 'output contains "absent"' },
  { trigger: 'output contains "é"', mode: 'shadow' },
  { trigger: 'output contains "absent"', mode: 'dry-run' },
  { trigger: 'output contains "absent"', rollout_pct: 0 },
  { trigger: 'eval_score.missing > 0' },
];

test.each([
  [1, drafts],
  [2, drafts],
  [3, []],
])('it writes what JSON.stringify would, for version %i of the policies', (version, fields) => {
  const policies = fields.map((draft, index) => ({
    ...withCaps(policyDraft.parse({ name: awkward + version, action: { type: 'block' }, ...draft })),
    id: `pol_${index}`,
    version,
  }));
  const subject = subjectOf(part(), span({ output: awkward }), 'output');
  const input = { subject, killSwitches: [], scores: [], depth: initialDepth, decidedBy: 'check' };
  const { evaluations } = decide({ ...input, policies: compilePolicies(policies) });
  const ids = { trace_id: awkward, span_id: awkward };
  const rest = { verdict: 'allow', scores: { [awkward]: 1 }, state: 'v1' };
  const reply = JSON.parse(encodeReply({ ...ids, ...rest, evaluations }).toString());
  expect(checkReply.parse(reply)).toEqual({
    ...rest,
    trace_id: awkward,
    evaluations: evaluations.map((evaluation) => ({ ...evaluation, ...ids, decided_by: 'check' })),
  });
});
