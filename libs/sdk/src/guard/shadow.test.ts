import { describe, expect, test } from 'vitest';
import { andonWith, block, escalate, fallback, never, policy, request, retry } from '../../test/guarded.js';
import { scriptedModel } from '../testing/scripted-model.js';

describe('shadow and dry-run policies', () => {
  const shadow = { mode: 'shadow' };

  test('a reply waits for neither their calls nor their judges', async () => {
    const judged = policy(block, { mode: 'dry-run', trigger: 'eval_score.judge > 0' });
    const enforcing = policy(escalate, { trigger: 'output = "never"' });
    const andon = andonWith([policy(fallback, shadow), judged, enforcing], { evaluators: { judge: never } });
    expect((await andon.guard(request, scriptedModel('bad', never))).text).toBe('bad');
    expect(await andon.flush({ timeoutMs: 10 })).toBe(false);
  });

  test('a shadow retry runs to its cap, judged by no enforcing policy', async () => {
    const strict = policy(block, { trigger: 'output contains "worse"' });
    const andon = andonWith([policy(retry, { ...shadow, max_retry_depth: 2 }), strict]);
    const model = scriptedModel('bad', 'bad and worse');
    await andon.guard(request, model);
    const { output, spans, actions } = await andon.trace();
    expect(output).toBe('bad');
    expect(spans.map(({ type }) => type)).toEqual(['llm', 'retry', 'retry']);
    expect(actions.map(({ type, mode }) => `${mode} ${type}`)).toEqual([
      'shadow retry',
      'shadow retry',
      'shadow escalate',
    ]);
    expect(model.calls.map((call) => call.shadow)).toEqual([false, true, true]);
  });

  test('an enforced retry that is in flight is not sent unjudged when a shadow call ends', async () => {
    const andon = andonWith([policy(retry), policy(fallback, shadow)]);
    let first = true;
    let early;
    await andon.guard(request, async ({ shadow }) => {
      if (shadow) return 'Spare.';
      if (!first) early = await andon.trace();
      const text = first ? 'bad' : 'Fine.';
      first = false;
      return text;
    });
    expect(early.spans.map(({ type }) => type)).toEqual(['fallback']);
  });

  test('their calls are bounded, and those beyond the queue are dropped and counted', async () => {
    const judged = policy(fallback, { ...shadow, trigger: 'output = "bad"' });
    const andon = andonWith([judged], { shadowConcurrency: 2 });
    let [running, most, open] = [0, 0];
    const opened = new Promise((resolve) => {
      open = resolve;
    });
    async function model({ shadow }) {
      if (!shadow) return 'bad';
      most = Math.max(most, ++running);
      await opened;
      running--;
      return 'Fine.';
    }
    await Promise.all(Array.from({ length: 260 }, () => andon.guard(request, model)));
    await expect.poll(() => andon.status().shadowDropped).toBe(2);
    open();
    expect((await andon.traces()).filter(({ spans }) => spans.length === 2)).toHaveLength(258);
    expect(most).toBe(2);
    expect(andon.errors.map(({ code }) => code)).toEqual(['shadow_dropped', 'shadow_dropped']);
  });

  test('one slot is enough for a shadow call whose answer needs a judge', async () => {
    const evaluators = { judge: ({ output }) => Number(output === 'bad') };
    const andon = andonWith([policy(fallback, { ...shadow, trigger: 'eval_score.judge > 0' })], {
      shadowConcurrency: 1,
      evaluators,
    });
    await andon.guard(request, scriptedModel('bad', 'Fine.'));
    expect((await andon.trace()).policy_evaluations.map(({ outcome }) => outcome)).toEqual([
      'fired',
      'not_matched',
    ]);
  });
});
