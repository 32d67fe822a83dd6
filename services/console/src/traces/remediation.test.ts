import { expect, test } from 'vitest';
import { remediationOf } from './remediation.js';

const first = { id: 'first', type: 'llm', output: 'Bad' };
const retry = { id: 'again', type: 'retry', output: 'Better' };
const action = (fields) => ({
  span_id: 'first',
  boundary: 'output',
  mode: 'enforce',
  decided_by: 'sdk',
  metadata: { text: 'Withheld' },
  ...fields,
});

test.each([
  [{ type: 'block' }, [first], 'Withheld'],
  [{ type: 'escalate', status: 'expired' }, [first], 'Withheld'],
  [{ type: 'retry' }, [first, retry], 'Better'],
  [{ type: 'retry', decided_by: 'stream' }, [first, retry], 'Better'],
])('%j replaced the output', (fields, spans, after) => {
  expect(remediationOf({ spans, actions: [action(fields)] })).toMatchObject({ before: 'Bad', after });
});

test.each([
  { type: 'block', decided_by: 'stream' },
  { type: 'block', mode: 'shadow' },
  { type: 'escalate', status: 'pending_approval' },
  { type: 'retry', decided_by: 'stream' },
])('%j replaced nothing', (fields) => {
  expect(remediationOf({ spans: [first], actions: [action(fields)] })).toBeNull();
});
