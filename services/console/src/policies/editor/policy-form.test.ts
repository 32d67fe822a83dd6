import { policyDraft, withCaps } from '@andon/schemas/policy';
import { expect, test } from 'vitest';
import { draftOf, editsOf, formOf } from './policy-form.js';

const stored = (fields) => withCaps(policyDraft.parse({ name: 'A', trigger: 'attempt > 0', ...fields }));
const saved = (form) => withCaps(policyDraft.parse(draftOf(form)));

test.each([
  { action: { type: 'block' } },
  { action: { type: 'block', text: '' }, text: 'The policy’s own' },
  { action: { type: 'escalate', queue: 'q', timeout_ms: 1500, text: 'Wait' }, timeout_ms: 9 },
  { action: { type: 'retry', attempts: 2, backoff_ms: 0 }, max_retry_depth: 7, max_cascade_depth: 4 },
  { action: { type: 'fallback', model: 'm' }, scope: { project: 'p', metadata: { n: 1, on: true, s: '' } } },
])('the form gives back what it was given: %j', (fields) => {
  expect(saved(formOf(stored(fields)))).toEqual(stored(fields));
});

test('another action takes the text that is on the screen, and leaves the retry cap behind', () => {
  const block = formOf(stored({ action: { type: 'block', text: 'Shown' } }));
  expect(saved({ ...block, 'action.type': 'retry' })).toMatchObject({ text: 'Shown' });
  const retry = formOf(stored({ action: { type: 'retry' }, max_retry_depth: 9 }));
  expect(saved({ ...retry, 'action.type': 'block' })).toEqual(stored({ action: { type: 'block' } }));
});

test('a cascade cap at its default follows the retry cap', () => {
  const form = formOf(stored({ action: { type: 'retry' } }));
  expect(saved({ ...form, max_retry_depth: 8 }).max_cascade_depth).toBe(10);
});

test('only changed fields count as edits', () => {
  const base = stored({ action: { type: 'retry' } });
  expect(editsOf({ ...formOf(base), priority: 3 }, base)).toEqual({ priority: 3 });
});
