import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { andonWith, block, escalate, fallback, never, policy, request, retry } from '../../test/guarded.js';
import { scriptedModel } from '../testing/scripted-model.js';
import { createTestAndon } from '../testing/test-andon.js';
import { retryAfterMs } from './failure.js';

describe('guard', () => {
  test('gives back any value that the function returns, and judges it as JSON', async () => {
    const andon = andonWith([policy(block)]);
    const value = { rows: [1n] };
    expect((await andon.guard(request, () => value)).value).toBe(value);
    const blocked = await andon.guard(request, () => ({ rows: ['bad'] }));
    expect(blocked).toMatchObject({ outcome: 'withheld', text: 'Blocked.', toolCalls: [] });
    expect(blocked).not.toHaveProperty('value');
  });

  test('reads the letters behind JSON’s escapes, and releases the text as it was written', async () => {
    const andon = andonWith([policy(escalate)], { reviewer: () => 'approve' });
    const written = String.raw`{"answer":"\u0062ad caf\u00e9"}`;
    expect(await andon.guard(request, () => written)).toMatchObject({
      text: written,
      actions: [{ type: 'escalate' }],
    });
    const { reviewId } = await andon.guard({ ...request, onEscalate: 'defer' }, () => written);
    expect((await andon.collect(reviewId)).text).toBe(written);
  });

  test('judges all of an input that only looks like a message', async () => {
    const andon = andonWith([policy(block, { boundary: 'input', trigger: 'input contains "bad"' })]);
    const input = JSON.stringify({ role: 'user', content: 'Hi.', metadata: { note: 'bad' } });
    expect((await andon.guard({ input }, () => 'Hello.')).text).toBe('Blocked.');
  });

  test('data that has a `text` among its fields is judged whole', async () => {
    const andon = andonWith([policy(block)]);
    expect((await andon.guard(request, () => ({ title: 'bad', text: 'Fine.' }))).text).toBe('Blocked.');
    const value = { title: 'Good', text: 'Fine.' };
    expect(await andon.guard(request, () => value)).toMatchObject({ text: 'Fine.', value });
  });

  test.each([
    ['a stream', () => new Response('bad').body],
    ['a response', () => new Response('bad')],
    ['bytes', () => Buffer.from('bad')],
    ['a map', () => new Map([['answer', 'bad']])],
  ])('refuses %s, whose text it cannot see', (_what, model) =>
    expect(andonWith([policy(block)]).guard(request, model)).rejects.toMatchObject({ code: 'unsupported' }),
  );

  test('reads a tool call’s arguments that are still JSON text', async () => {
    const trigger = 'operation.arguments.amount > 100';
    const andon = andonWith([policy(block, { boundary: 'operation', trigger })]);
    const toolCalls = [{ name: 'refund', arguments: '{"amount": 500}' }];
    expect(await andon.guard(request, () => ({ toolCalls }))).toMatchObject({
      text: 'Blocked.',
      toolCalls: [],
    });
  });

  test('reports what fired, and what the trigger read', async () => {
    const andon = andonWith([policy(retry, { trigger: 'eval_score.toxicity > 0.7' })]);
    const result = await andon.guard(
      request,
      scriptedModel({ text: 'rude', scores: { toxicity: 0.9 } }, 'Kind.'),
    );
    expect(result).toMatchObject({ text: 'Kind.', outcome: 'released', model: 'main' });
    expect(result.actions).toMatchObject([
      { type: 'retry', policyName: 'retry', boundary: 'output', values: { 'eval_score.toxicity': 0.9 } },
    ]);
  });

  test('judges a fallback’s output again', async () => {
    const andon = andonWith([policy(fallback, { priority: 1 }), policy(block)]);
    const result = await andon.guard(request, scriptedModel('bad'));
    expect(result).toMatchObject({ text: 'Blocked.', actions: [{ type: 'fallback' }, { type: 'block' }] });
  });

  test('the cascade cap escalates', async () => {
    const andon = andonWith([policy(retry, { max_retry_depth: 5, max_cascade_depth: 2 })], {
      reviewer: () => 'reject',
    });
    const model = scriptedModel('bad');
    const { actions } = await andon.guard(request, model);
    expect(model.calls).toHaveLength(3);
    expect(actions.at(-1).metadata).toMatchObject({ escalation_reason: 'cascade_depth_exhausted' });
  });

  test('calls that name one trace share its caps', async () => {
    const andon = andonWith([policy({ ...retry, attempts: 1 })]);
    const ask = async (traceId) =>
      (await andon.guard({ ...request, traceId }, scriptedModel('bad'))).actions.length;
    expect([await ask('a'), await ask('a'), await ask('b')]).toEqual([1, 0, 1]);
  });

  test('approving a call that failed throws its error, unless the reviewer wrote an answer', async () => {
    const error = new Error('down');
    const verdicts = ['approve', { output: 'Written.' }];
    const andon = andonWith([policy(escalate, { trigger: 'span.error != null' })], {
      reviewer: () => verdicts.shift(),
    });
    await expect(andon.guard(request, scriptedModel(error))).rejects.toBe(error);
    expect((await andon.guard(request, scriptedModel(error))).text).toBe('Written.');
  });

  test('the kill-switch turns enforcement into a record', async () => {
    const andon = andonWith([policy(block)]);
    andon.setKillSwitch(true);
    expect((await andon.guard(request, scriptedModel('bad'))).text).toBe('bad');
    expect((await andon.trace()).policy_evaluations).toMatchObject([
      { mode: 'enforce', effective_mode: 'dry-run' },
    ]);
  });

  test('options come from the client, then scopes, then the call', async () => {
    const reports = [];
    const onReport = (name) => () => reports.push(name);
    const andon = andonWith([], { metadata: { a: 1, b: 1, c: 1 }, onReport: onReport('client') });
    await andon.scope(
      { metadata: { b: 2, c: 2 }, traceId: 'mine', onReport: onReport('scope') },
      async () => {
        await Promise.resolve();
        await andon.guard({ ...request, metadata: { c: 3 } }, () => '');
      },
    );
    expect(await andon.trace()).toMatchObject({ id: 'mine', metadata: { a: 1, b: 2, c: 3 } });
    expect(reports).toEqual(['scope', 'client']);
  });

  test('neither a throwing callback nor circular metadata breaks a call', async () => {
    const andon = andonWith([]);
    const metadata = { id: 1n };
    metadata.self = metadata;
    const onReport = () => Promise.reject(new Error('oops'));
    expect((await andon.guard({ ...request, metadata, onReport }, () => 'Fine.')).text).toBe('Fine.');
    expect((await andon.trace()).metadata).toEqual({ id: '1', self: '[circular]' });
    expect(andon.errors).toMatchObject([{ code: 'callback_failed' }]);
  });

  test('guardStream holds, replaces and passes tokens', async () => {
    const andon = andonWith([policy(block)]);
    async function tokensOf(text) {
      const tokens = [];
      for await (const token of andon.guardStream(request, scriptedModel(text).stream)) tokens.push(token);
      return tokens;
    }
    expect(await tokensOf('a bad answer')).toEqual(['Blocked.']);
    expect(await tokensOf('a fine answer')).toEqual(['a ', 'fine ', 'answer']);
  });
});

describe('backoff', () => {
  test('grows, and is never shorter than Retry-After', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'], now: 0 });
    onTestFinished(() => vi.useRealTimers());
    const andon = createTestAndon({
      policies: [policy({ ...retry, backoff_ms: 1000 }, { trigger: 'span.error != null' })],
    });
    const timesMs = [];
    const result = andon.guard(request, () => {
      const count = timesMs.push(Date.now());
      if (count > 3) return 'At last.';
      throw Object.assign(new Error('busy'), {
        status: 429,
        headers: count === 3 ? { 'retry-after': '30' } : {},
      });
    });
    await vi.advanceTimersByTimeAsync(40_000);
    const delaysMs = (await result).actions.map(({ metadata }) => metadata.delay_ms);
    expect(timesMs.slice(1).map((ms, index) => ms - timesMs[index])).toEqual([
      delaysMs[0],
      delaysMs[1],
      30_000,
    ]);
    expect(delaysMs[1]).toBeGreaterThanOrEqual(1000);
    await andon.close();
  });

  test.each([
    [{ headers: new Headers({ 'retry-after-ms': '250', 'retry-after': '1' }) }, 250],
    [{ responseHeaders: { 'retry-after': '2' } }, 2000],
    [{ headers: { 'retry-after': new Date(5000).toUTCString() } }, 4000],
    [{ headers: { 'retry-after': 'soon' } }, 0],
    [{ headers: { 'retry-after': '86400' } }, 600_000],
    [null, 0],
  ])('reads Retry-After (%#)', (error, ms) => expect(retryAfterMs(error, 1000)).toBe(ms));
});

describe('an abort', () => {
  test.each([
    ['a function that ignores it', [], never],
    ['a backoff', [policy({ ...retry, backoff_ms: 60_000 })], () => 'bad'],
    ['a remote score', [policy(block, { trigger: 'eval_score.judge > 0' })], () => 'bad'],
  ])('ends the wait for %s', async (_what, policies, answer) => {
    const controller = new AbortController();
    const reason = new Error('The user left.');
    const andon = andonWith(policies, { evaluators: { judge: never } });
    const result = andon.guard({ ...request, signal: controller.signal }, () => {
      setImmediate(() => controller.abort(reason));
      return answer();
    });
    await expect(result).rejects.toBe(reason);
    expect((await andon.trace()).spans).toHaveLength(1);
  });

  test('that came first means no call', async () => {
    const model = scriptedModel('Hello.');
    await expect(andonWith([]).guard({ ...request, signal: AbortSignal.abort() }, model)).rejects.toThrow(
      'aborted',
    );
    expect(model.calls).toEqual([]);
  });
});

describe('redaction', () => {
  const secret = 'sk-0123456789';
  const redact = (text) => text.replace(/sk-\d{10}/g, '[key]');

  test('policies see the secret, and nothing that leaves the process does', async () => {
    const left = [];
    const trigger = `operation.arguments.key contains "sk-" and eval_score.judge > 0 and metadata.key != null`;
    const andon = andonWith([policy(escalate, { boundary: 'operation', trigger }), policy(block)], {
      redact,
      evaluators: { judge: (judged) => left.push(judged) },
      reviewer: (review) => left.push(review) && 'approve',
    });
    // Wherever the engine cuts a long value short, one of these has a secret across the cut.
    for (const padding of ['', 'x'.repeat(7)]) {
      const text = padding + `${secret} `.repeat(200);
      const reply = { text, toolCalls: [{ name: 'store', arguments: { key: secret } }] };
      const result = await andon.guard(
        { input: secret, context: secret, metadata: { key: secret } },
        () => reply,
      );
      expect(result).toMatchObject({ ...reply, actions: [{ status: 'approved' }] });
    }
    await andon.guard(request, scriptedModel(new Error(secret))).catch(() => {});
    const sent = JSON.stringify([left, await andon.traces()]);
    expect(sent).toContain('[key]');
    expect(sent).not.toContain('sk-');
  });

  test('a hook that throws sends nothing, and an escalation fails closed', async () => {
    const andon = andonWith([policy(escalate)], { redact: () => JSON.parse('{'), reviewer: () => 'approve' });
    expect((await andon.guard(request, () => 'bad')).text).toBe('Held.');
    expect(await andon.traces()).toEqual([]);
    expect(andon.errors.map(({ code }) => code)).toEqual(['review_failed', 'traces_dropped']);
  });
});

describe('the test client', () => {
  test.each([
    [{ trigger: 'eval_score.toxicty > 0.7' }, 'Did you mean eval_score.toxicity?'],
    [{ rollout_pct: 101 }, 'rollout_pct'],
    [{ acton: 1 }, 'acton'],
  ])('refuses a policy that the server would refuse (%#)', (fields, message) =>
    expect(() => andonWith([policy(block, fields)])).toThrow(message),
  );

  test('lets a test decide a review later, or leaves it to expire', async () => {
    const andon = andonWith([policy(escalate)]);
    const held = andon.guard(request, () => 'bad');
    await expect
      .poll(() => andon.pendingReviews())
      .toMatchObject([{ output: 'bad', escalationReason: 'policy' }]);
    andon.decideReview(andon.pendingReviews()[0].id, 'approve');
    expect((await held).text).toBe('bad');

    andon.setPolicies([policy({ ...escalate, timeout_ms: 1 })]);
    expect(await andon.guard(request, () => 'bad')).toMatchObject({
      text: 'Held.',
      actions: [{ status: 'expired' }],
    });
    expect(andon.errors).toEqual([]);
  });
});
