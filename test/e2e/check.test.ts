import { randomUUID } from 'node:crypto';
import { newProject } from '@andon/test/scenario';
import { startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

let stack;
beforeAll(async () => {
  stack = await startStack();
});
afterAll(() => stack?.stop());

function scenario() {
  const project = newProject(stack);
  const request = (fields) => ({
    project: project.name,
    input: 'a question',
    output: 'a bad answer',
    ...fields,
  });
  return {
    ...project,
    request,
    check: (fields = {}) => stack.sender.must('POST', '/v1/check', request(fields)),
  };
}

describe('POST /v1/check', () => {
  test('blocks, keeps the evidence, and is not decided again', async () => {
    const { policy, check, judged } = scenario();
    const { id } = await policy();
    expect(await check({ output: 'fine' })).toMatchObject({
      verdict: 'allow',
      evaluations: [{ matched: false }],
    });
    const reply = await check();
    expect(reply).toMatchObject({
      verdict: 'block',
      action: { text: 'Blocked.', metadata: { text: 'Blocked.' }, policy_id: id, status: 'applied' },
      evaluations: [{ trace_id: reply.trace_id, policy_id: id, outcome: 'fired', decided_by: 'check' }],
    });
    const trace = await judged(reply.trace_id);
    expect(trace.output).toBe('Blocked.');
    expect(trace.spans.find(({ type }) => type === 'evidence').output).toBe('a bad answer');
    expect(trace.scores.toxicity).toBeLessThan(0.7);
    await stack.settle();
    expect(
      (await stack.decisions(reply.trace_id)).map(({ event, decided_by }) => [event, decided_by]),
    ).toEqual([
      ['policy_evaluation', 'check'],
      ['action', 'check'],
    ]);
  });

  test('an action that is still on its way is not said to be missing', async () => {
    const { policy, check } = scenario();
    await policy();
    await stack.halt('policy');
    const path = `/v1/control/actions/${(await check()).action.id}`;
    const early = await stack.owner.get(path);
    await stack.start('policy');
    expect(early).toMatchObject({ status: 503, body: { error: 'read_models_behind' } });
    await stack.settle();
    expect((await stack.owner.get(path)).status).toBe(200);
  });

  test('the stream does not judge a call whose input was blocked', async () => {
    const { name, policy, check, send } = scenario();
    await Promise.all([policy({ trigger: 'true' }), policy({ boundary: 'input', trigger: 'true' })]);
    const { trace_id } = await check({ span_id: 'call', boundary: 'input', output: null });
    await send({ id: 'call', output: 'Blocked.' }, { id: trace_id });
    await stack.sender.must('POST', '/v1/ingest', { id: trace_id, project: name, output: 'Blocked.' });
    await stack.settle();
    expect((await stack.decisions(trace_id)).map(({ decided_by }) => decided_by)).toEqual(['check', 'check']);
  });

  test('counts retries in the state, and escalates at the cap', async () => {
    const { policy, check, pending } = scenario();
    await policy({ action: { type: 'retry', backoff_ms: 10, attempts: 5 }, max_retry_depth: 2 });
    const first = await check();
    const second = await check({ state: first.state, retry_after_ms: 900 });
    const third = await check({ state: second.state });
    expect(first.action).toMatchObject({ type: 'retry', retry_count: 1, backoff_ms: 10, attempts: 5 });
    expect(second.action).toMatchObject({ retry_count: 2, delay_ms: 900 });
    expect(third).toMatchObject({
      trace_id: first.trace_id,
      verdict: 'escalate',
      action: { metadata: { escalation_reason: 'retry_threshold_exceeded', retry_count: 2 } },
    });
    expect(await pending()).toMatchObject([
      { id: third.action.id, output: 'a bad answer', decided_by: 'check' },
    ]);
    const trace = await stack.owner.must('GET', `/v1/traces/${first.trace_id}`);
    expect(trace.spans.map(({ type }) => type)).toEqual(['llm', 'retry', 'retry']);
    expect(trace.control_loop_depth).toBe(2);
  });

  test('falls back once, and judges the next output under the other model', async () => {
    const { name, policy, check } = scenario();
    await policy({ trigger: 'span.error_type = "rate_limit"', action: { type: 'fallback', model: 'small' } });
    await policy({ scope: { project: name, model: 'small' } });
    const first = await check({ model: 'large', output: null, error_type: 'rate_limit' });
    expect(first).toMatchObject({ verdict: 'fallback', action: { model: 'small' } });
    expect((await check({ state: first.state })).verdict).toBe('block');
    expect((await check({ state: first.state, output: null, error_type: 'rate_limit' })).verdict).toBe(
      'allow',
    );
  });

  test('computes the scores that a trigger needs, unless they are supplied', async () => {
    const { policy, check } = scenario();
    await policy({ trigger: 'eval_score.toxicity > 0.7' });
    const computed = await check({ output: 'Your parcel arrives on Monday.' });
    expect(computed.verdict).toBe('allow');
    expect(computed.scores.toxicity).toBeLessThan(0.3);
    expect(await check({ scores: { toxicity: 0.9 } })).toMatchObject({
      verdict: 'block',
      scores: { toxicity: 0.9 },
    });
  });

  test('allows under shadow, dry-run and the kill-switch', async () => {
    const { name, policy, check, pending } = scenario();
    await policy({ mode: 'shadow', action: { type: 'escalate' } });
    await policy({ mode: 'dry-run' });
    await policy();
    await stack.owner.must('POST', '/v1/control/killswitch/enable', {
      reason: 'test',
      scope: { project: name },
    });
    const reply = await check();
    expect(reply.verdict).toBe('allow');
    expect(reply.action).toBeUndefined();
    expect(reply.evaluations.map(({ outcome }) => outcome)).toEqual(['fired', 'dry_run', 'dry_run']);
    await expect.poll(pending).toMatchObject([{ mode: 'shadow' }]);
  });

  test('opens one review for a request that is sent twice, and the key awaits it', async () => {
    const { policy, check, pending } = scenario();
    await policy({ action: { type: 'escalate', queue: 'legal' } });
    const trace_id = randomUUID();
    const [first, again] = [await check({ trace_id }), await check({ trace_id })];
    expect(again.action).toEqual(first.action);
    expect(await pending()).toMatchObject([{ queue: 'legal' }]);
    const outcome = stack.sender.must('GET', `/v1/control/actions/${first.action.id}?wait_ms=30000`);
    await stack.owner.must('POST', `/v1/control/actions/${first.action.id}/approve`);
    expect((await outcome).status).toBe('approved');
  });

  test('a span that is exported after its check is decided once', async () => {
    const { policy, check, send } = scenario();
    await policy();
    const { trace_id } = await check({ span_id: 'call-1' });
    await send({ id: 'call-1' }, { id: trace_id });
    await stack.settle();
    expect((await stack.decisions(trace_id)).map(({ decided_by }) => decided_by)).toEqual(['check', 'check']);
  });

  test('each retry under one span_id is a span of its own', async () => {
    const { policy, check } = scenario();
    await policy({ action: { type: 'retry' } });
    const replies = [];
    while (replies.length < 3) replies.push(await check({ span_id: 'call', state: replies.at(-1)?.state }));
    expect(new Set(replies.map(({ action }) => action.id)).size).toBe(3);
  });

  test.each([
    ['a span', { spans: [{ id: 'call', name: 'call', type: 'llm', input: 'a question', output: 'bad' }] }],
    ['a trace without spans', { input: 'a question', output: 'bad' }],
  ])('after a check of the input alone, the stream judges the output of %s', async (_, sent) => {
    const { name, policy, check, judged } = scenario();
    await Promise.all([policy(), policy({ boundary: 'input', trigger: 'false' })]);
    const { trace_id } = await check({ span_id: 'call', boundary: 'input', output: null });
    await stack.sender.must('POST', '/v1/ingest', { id: trace_id, project: name, ...sent });
    await stack.settle();
    expect(await stack.decisions(trace_id)).toMatchObject([
      { boundary: 'input', decided_by: 'check' },
      { boundary: 'output', decided_by: 'stream', outcome: 'fired' },
      { event: 'action' },
    ]);
    expect(await judged(trace_id)).toMatchObject({ output: 'bad', scores: { pii_leakage: 0 } });
  });

  test('a retry is still one when its input is checked first', async () => {
    const { policy, check, judged } = scenario();
    await policy({ action: { type: 'retry' } });
    const first = await check({ span_id: 'call' });
    const { state } = await check({ span_id: 'call', state: first.state, boundary: 'input', output: null });
    await check({ span_id: 'call', state });
    await stack.settle();
    const { spans, actions } = await judged(first.trace_id);
    expect(spans.filter(({ type }) => type === 'retry')).toHaveLength(1);
    expect(actions.map(({ metadata }) => metadata.retry_count)).toEqual([1, 2]);
  });

  test('several operations under one span_id are each published', async () => {
    const { policy, check } = scenario();
    await policy({ boundary: 'operation', trigger: 'operation.name = "refund"' });
    const run = (span_id, name, { state } = {}) =>
      check({ span_id, state, output: null, operation: { name, arguments: {} } });
    const { trace_id, action } = await run('a', 'refund', await run('b', 'lookup', await run('a', 'lookup')));
    await stack.settle();
    expect(await stack.decisions(trace_id)).toMatchObject([
      { matched: false },
      { matched: false },
      { matched: true },
      { id: action.id },
    ]);
  });

  test('an approval does not pass to another output under the same ids', async () => {
    const { policy, check, request } = scenario();
    await policy({ action: { type: 'escalate' } });
    const ids = { trace_id: randomUUID(), span_id: 'call' };
    await stack.owner.must('POST', `/v1/control/actions/${(await check(ids)).action.id}/approve`);
    expect((await check(ids)).action.status).toBe('approved');
    expect(await stack.sender.post('/v1/check', request({ ...ids, output: 'bad and worse' }))).toMatchObject({
      status: 409,
      body: { error: 'id_taken' },
    });
  });

  test('judges all of an output that only looks like a message', async () => {
    const { policy, check } = scenario();
    await policy();
    const output = JSON.stringify({ role: 'assistant', content: 'Fine.', name: 'bad' });
    expect((await check({ output })).verdict).toBe('block');
  });

  test('reads arguments that are still JSON text', async () => {
    const { policy, check } = scenario();
    await policy({ boundary: 'operation', trigger: 'operation.arguments.amount > 100' });
    const operation = { name: 'refund', arguments: '{"amount": 500}' };
    expect((await check({ output: null, operation })).verdict).toBe('block');
  });

  test('an approved operation is claimed once', async () => {
    const { policy, check } = scenario();
    const trigger = 'operation.arguments.amount > 100 and operation.kind = "action"';
    await policy({ boundary: 'operation', trigger, action: { type: 'escalate' } });
    const refund = (amount) =>
      check({ output: null, operation: { name: 'refund', kind: 'action', arguments: { amount } } });
    expect((await refund(100)).verdict).toBe('allow');
    const { id, digest } = (await refund(101)).action;
    const claim = (claim_id) => stack.sender.post(`/v1/control/actions/${id}/claim`, { claim_id, digest });
    expect((await claim('early')).body.error).toBe('not_approved');
    await stack.owner.must('POST', `/v1/control/actions/${id}/approve`);
    expect([(await claim('a')).status, (await claim('b')).status]).toEqual([200, 409]);
    const done = await stack.sender.must('POST', `/v1/control/actions/${id}/result`, {
      claim_id: 'a',
      result: 7,
    });
    expect(done.claim).toMatchObject({ status: 'succeeded', result: 7 });
  });

  test('refuses a state that is altered or belongs elsewhere, and names a bad field', async () => {
    const { check, request } = scenario();
    const { state } = await check();
    const other = await stack.addWorkspace('other');
    const [format, , signature] = state.split('.');
    const cases = [
      [stack.sender, { state: `${format}.e30.${signature}` }, 'state'],
      [stack.sender, { state: 'é' }, 'state'],
      [stack.sender, { state, trace_id: 'another' }, 'state'],
      [other.sender, { state }, 'state'],
      [stack.sender, { boundary: 'operation' }, 'operation'],
      [stack.sender, { ouptut: 'x' }, 'ouptut'],
    ];
    for (const [client, fields, field] of cases) {
      expect(await client.post('/v1/check', request(fields))).toMatchObject({
        status: 422,
        body: { details: [{ field }] },
      });
    }
  });
});

describe('GET /v1/config', () => {
  test('gives 304 until something changes, and a bound key only its project', async () => {
    const [mine, theirs] = [scenario(), scenario()];
    const { key } = await stack.owner.must('POST', '/v1/apikeys', { name: 'bound', project: mine.name });
    const [{ id }] = [await mine.policy(), await theirs.policy()];
    const { body, headers } = await until('a gateway that has caught up', async () => {
      const reply = await stack.as(key).get('/v1/config');
      return reply.body.is_current && reply;
    });
    expect(body).toMatchObject({ project: mine.name, policies: [{ id }], kill_switches: [] });
    const poll = () => stack.as(key).get('/v1/config', { 'if-none-match': headers.get('etag') });
    await expect.poll(poll).toMatchObject({ status: 304 });
    await stack.owner.must('POST', '/v1/control/killswitch/enable', {
      reason: 'test',
      scope: { project: mine.name },
    });
    expect((await poll()).body.kill_switches).toEqual([{ project: mine.name }]);
  });

  test('pushes each change down the stream', async () => {
    const response = await fetch(`${stack.url}/v1/config/stream`, {
      headers: { authorization: `Bearer ${stack.apiKey}` },
    });
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let text = '';
    const hears = (words) =>
      until(words, async () => {
        text += (await reader.read()).value;
        return text.includes(words);
      });
    await hears('"is_current":true');
    text = '';
    const { id } = await scenario().policy();
    await hears(id);
    expect(text.match(/^event: config$/gm)).toHaveLength(1);
    await reader.cancel();
  });
});
