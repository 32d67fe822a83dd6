import { expect, onTestFinished, test, vi } from 'vitest';
import { LoggedCalls, needsJoining } from './logged-calls.js';

const partWith = (span, workspace_id = 'default') => ({
  workspace_id,
  trace_id: 't',
  project: 'support',
  spans: [{ type: 'llm', model: null, input: null, output: null, metadata: {}, ...span }],
});
const call = { id: 'call', name: 'chat', model: 'gpt', metadata: { 'gen_ai.operation.name': 'chat' } };
const messages = { id: 'text', parent_span_id: 'call', name: 'messages', output: 'Hi' };

test('text whose call does not come in its own workspace is judged without a model', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const calls = new LoggedCalls();
  const joined = calls.join(partWith(messages));
  await calls.join(partWith(call, 'other'));
  await vi.advanceTimersByTimeAsync(30_000);
  expect(await joined).toEqual(partWith(messages));
});

test.each([
  [messages, { model: 'gpt', project: null }, true],
  [call, { model: 'gpt', project: 'support' }, true],
  [messages, { model: 'gpt', project: 'sales' }, false],
  [messages, { model: null, project: null, source: { trigger: 'span.model = "gpt"' } }, true],
  [messages, { model: null, project: null, source: { trigger: 'attempt > 1' } }, false],
  [{ ...call, output: 'Hi' }, { model: 'gpt', project: null }, false],
])('only halves of calls wait, and only for a policy that names a model: %#', (span, policy, waits) => {
  expect(needsJoining(partWith(span), { input: { policies: [] }, output: { policies: [policy] } })).toBe(
    waits,
  );
});
