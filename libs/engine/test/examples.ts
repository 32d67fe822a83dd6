import { policyDraft, withCaps } from '@andon/schemas/policy';
import { buildPart, buildSpan } from '@andon/schemas/trace-builders';
import { compilePolicies, decide, initialDepth, subjectOf } from '../src/index.js';

/** Builders for tests. Each takes the fields that matter to the test. */

export const aPolicy = ({
  id = 'pol_1',
  version = 1,
  created_at = '2026-01-01T00:00:00Z',
  ...draft
} = {}) => ({
  ...withCaps(policyDraft.parse({ name: id, trigger: 'true', action: { type: 'block' }, ...draft })),
  id,
  version,
  created_at,
  updated_at: created_at,
  archived_at: null,
});

export const aSpan = (fields = {}) => buildSpan({ id: 'span-1', name: 'chat', type: 'llm', ...fields });

export const aPart = (fields = {}) => buildPart({ workspace_id: 'ws_1', trace_id: 'trace-1', ...fields });

export const aSubject = (fields = {}) => ({ ...subjectOf(aPart(), aSpan(), 'output'), ...fields });

export const aScore = (name, value, error = null) => ({
  name,
  value,
  version: '1',
  reason: null,
  error,
  findings: [],
});

/** `policies` is a list or a compiled set. */
export const decisionOn = (policies, input = {}) =>
  decide({
    policies: Array.isArray(policies) ? compilePolicies(policies) : policies,
    killSwitches: [],
    subject: aSubject(),
    scores: [],
    depth: initialDepth,
    decidedBy: 'stream',
    random: () => 0.5,
    ...input,
  });
