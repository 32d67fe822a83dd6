import { onTestFinished } from 'vitest';
import { createTestAndon } from '../src/testing/test-andon.js';

export const policy = (action, fields = {}) => ({
  name: action.type,
  trigger: 'output contains "bad"',
  action,
  ...fields,
});
export const retry = { type: 'retry', backoff_ms: 0 };
export const fallback = { type: 'fallback', model: 'spare' };
export const block = { type: 'block', text: 'Blocked.' };
export const escalate = { type: 'escalate', text: 'Held.' };
export const request = { input: 'a question', model: 'main' };
export const never = () => new Promise(() => {});

export function andonWith(policies, options = {}) {
  const errors = [];
  const andon = createTestAndon({ policies, onError: (error) => errors.push(error), ...options });
  onTestFinished(() => andon.close({ timeoutMs: 0 }));
  return Object.assign(andon, { errors, trace: async () => (await andon.traces())[0] });
}
