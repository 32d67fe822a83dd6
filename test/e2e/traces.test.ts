import { randomBytes, randomUUID } from 'node:crypto';
import { withStream } from '@andon/cli/connect';
import { topics } from '@andon/schemas/topics';
import { traceKey } from '@andon/schemas/traces';
import { outgoing } from '@andon/stream';
import { type Stack, startStack } from '@andon/test/stack';
import { part, span } from '@andon/test/trace-parts';
import { parse } from 'csv-parse/sync';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

let stack: Stack;
beforeAll(async () => {
  stack = await startStack();
});
afterAll(() => stack?.stop());

const get = (path) => stack.owner.must('GET', path);
const addPolicy = (policy) => stack.owner.must('POST', '/v1/policies', { name: randomUUID(), ...policy });
const call = (fields) => ({
  id: randomUUID(),
  name: 'chat',
  type: 'llm',
  input: 'Hi',
  output: 'Hello',
  ...fields,
});

async function send(trace) {
  const id = trace.id ?? randomUUID();
  await stack.sender.must('POST', '/v1/ingest', { ...trace, id });
  return id;
}

/** Every item of a list, read in small pages. */
async function all(path) {
  const items = [];
  for (let cursor = ''; cursor !== null; ) {
    const page = await get(`${path}&limit=2&cursor=${cursor}`);
    items.push(...page.items);
    cursor = page.next_cursor;
  }
  return items;
}
const idsOf = async (path) => (await all(path)).map(({ id }) => id);

describe('a trace', () => {
  test('can be read as soon as it is acknowledged, and only in its workspace', async () => {
    const spans = [call({ error: '429 Too Many Requests', prompt_tokens: 7, completion_tokens: 3 })];
    const id = await send({ project: 'first', metadata: { user: 'u1' }, spans });
    expect(await get(`/v1/traces/${id}`)).toMatchObject({
      id,
      project: 'first',
      input: 'Hi',
      output: 'Hello',
      metadata: { user: 'u1' },
      prompt_tokens: 7,
      completion_tokens: 3,
      control_loop_depth: 0,
      spans: [{ id: spans[0].id, error_type: 'rate_limit' }],
    });
    const other = await stack.addWorkspace('other');
    expect((await other.owner.get(`/v1/traces/${id}`)).status).toBe(404);
    expect((await other.owner.must('GET', '/v1/traces')).items).toEqual([]);
  });

  test('is the same whether its parts come in order, or backwards and twice', async () => {
    const at = (second) => `2026-03-01T09:00:0${second}Z`;
    const parts = [
      { spans: [{ id: 'root', name: 'job', type: 'agent', input: 'Plan a trip', start_time: at(0) }] },
      { spans: [call({ id: 'one', parent_span_id: 'root', start_time: at(1), prompt_tokens: 5 })] },
      {
        spans: [
          call({ id: 'two', parent_span_id: 'root', start_time: at(2), output: 'Go', prompt_tokens: 6 }),
        ],
      },
    ];
    for (const each of parts) await send({ id: 'forwards', ...each });
    for (const each of [...parts, ...parts].reverse()) await send({ id: 'backwards', ...each });
    await stack.settle();
    const anonymous = async (id) => {
      const { created_at, ...trace } = await get(`/v1/traces/${id}`);
      return JSON.parse(JSON.stringify(trace).replaceAll(id, 'id'));
    };
    const trace = await anonymous('forwards');
    expect(trace).toMatchObject({ name: 'job', input: 'Plan a trip', output: 'Go', prompt_tokens: 11 });
    expect(await anonymous('backwards')).toEqual(trace);
  });

  test('shows its retries, the escalation after them, and what the reviewer said', async () => {
    const project = 'loop';
    const policy = await addPolicy({
      scope: { project },
      trigger: 'eval_score.hallucination < 0.5',
      action: { type: 'retry' },
      max_retry_depth: 2,
    });
    const id = randomUUID();
    for (const [attempt, type] of ['llm', 'retry', 'retry'].entries()) {
      const start_time = `2026-03-01T09:00:0${attempt}Z`;
      await send({
        id,
        project,
        spans: [call({ type, start_time, scores: { hallucination: attempt / 10 } })],
      });
    }
    await stack.settle();
    const [review] = await all(`/v1/control/actions/pending?project=${project}`);
    expect(review).toMatchObject({
      trace_id: id,
      input: 'Hi',
      output: 'Hello',
      policy_name: policy.name,
      escalation_reason: 'retry_threshold_exceeded',
      metadata: { escalation_reason: 'retry_threshold_exceeded', retry_count: 2 },
    });
    await stack.owner.must('POST', `/v1/control/actions/${review.id}/reject`, {
      reason: 'Made up',
      note: 'Seen',
    });

    const trace = await get(`/v1/traces/${id}`);
    expect(trace).toMatchObject({
      control_loop_depth: 2,
      scores: { hallucination: 0.2 },
      metadata: { rejection_reason: 'Made up' },
      notes: [{ text: 'Seen', action_id: review.id }],
      actions: [{ type: 'retry' }, { type: 'retry' }, { type: 'escalate', status: 'rejected' }],
      policy_evaluations: Array(3).fill({ policy_id: policy.id, matched: true, decided_by: 'stream' }),
    });
    expect(await all(`/v1/control/actions?trace_id=${id}`)).toEqual(trace.actions);
    expect(await all(`/v1/control/actions?policy_id=${policy.id}`)).toEqual(trace.actions.toReversed());
    expect(await idsOf(`/v1/control/actions?policy_id=${policy.id}&status=rejected`)).toEqual([review.id]);
    expect(await idsOf(`/v1/control/actions?policy_id=${policy.id}&status=pending_approval`)).toEqual([]);
    expect(await idsOf(`/v1/control/actions?policy_id=${policy.id}&type=retry`)).toHaveLength(2);
    expect(await all(`/v1/control/actions/pending?project=${project}`)).toEqual([]);
  });

  test('from an outside producer is kept, whatever it holds', async () => {
    const long = randomBytes(4000).toString('hex');
    const mess = span({
      id: long,
      parent_span_id: long,
      input: 'nul \0 here',
      model: long,
      start_ms: 1e300,
      end_ms: Number.NaN,
      cost: Number.POSITIVE_INFINITY,
      prompt_tokens: -4,
      scores: { 'odd\0': 1e308, none: Number.NaN },
      metadata: JSON.parse(`${'{"a":'.repeat(2000)}"\\ud800"${'}'.repeat(2000)}`),
    });
    const parts = ['nul\0id', long].map((trace_id) =>
      part({
        trace_id,
        project: 'outside',
        session_id: long,
        received_ms: 9e15,
        metadata: [1],
        spans: [mess],
      }),
    );
    await withStream('test', stack.env, (stream) =>
      stream
        .publisher('test')
        .publish(parts.map((each) => outgoing(topics.traces, traceKey('default', each.trace_id), each))),
    );
    await stack.settle();
    const ids = await idsOf('/v1/traces?project=outside');
    expect(ids).toHaveLength(2);
    for (const id of ids) {
      expect(await get(`/v1/traces/${encodeURIComponent(id)}`)).toMatchObject({
        input: 'nul \0 here',
        prompt_tokens: 0,
        metadata: { value: [1] },
        spans: [{ start_time: null, end_time: null, cost: null, scores: { 'odd\0': 1e308 } }],
      });
    }
  });
});

describe('the list of traces', () => {
  const project = 'listed';
  const policies = {};
  beforeAll(async () => {
    const toxic = { scope: { project }, trigger: 'eval_score.toxicity > 0.7', action: { type: 'block' } };
    policies.block = await addPolicy(toxic);
    policies.trial = await addPolicy({ ...toxic, trigger: 'eval_score.toxicity > 0.4', mode: 'dry-run' });
    const traces = {
      a: { environment: 'staging', spans: [call({ input: 'Où est ma Commande?', scores: { toxicity: 0 } })] },
      b: {
        session_id: 's1',
        spans: [call({ model: 'large', input: '東京の天気', scores: { toxicity: 0.9 } })],
      },
      c: { spans: [call({ error: 'Request timed out', scores: { toxicity: 0.51 } })] },
    };
    for (const [id, trace] of Object.entries(traces)) await send({ id, project, ...trace });
    await stack.settle();
  });

  test.each([
    ['', 'cba'],
    ['environment=staging', 'a'],
    ['model=large', 'b'],
    ['session_id=s1', 'b'],
    ['error=true', 'c'],
    ['error=false', 'ba'],
    ['q=où comm', 'a'],
    ['q=天気', 'b'],
    ['q=b', 'b'],
    ["q=' %26 !:*%00", ''],
    ['action_type=block', 'b'],
    ['action_type=retry', ''],
    ['score=toxicity&score_min=0.51', 'cb'],
    ['score=toxicity&score_max=0.505', 'a'],
    ['score=toxicity&score_min=0.9&score_max=0.1', ''],
    ['to=2020-01-01', ''],
    ['from=2020-01-01T00:00:00+02:00', 'cba'],
  ])('with %j is %j', async (filter, ids) => {
    expect(await idsOf(`/v1/traces?project=${project}&${filter}`)).toEqual([...ids]);
  });

  test('finds what a policy matched, also in dry-run', async () => {
    expect(await idsOf(`/v1/traces?policy_id=${policies.trial.id}`)).toEqual(['c', 'b']);
    expect(await idsOf(`/v1/traces?policy_id=${policies.trial.id}&action_type=block`)).toEqual([]);
    expect(await idsOf(`/v1/traces?policy_id=${policies.block.id}&action_type=block`)).toEqual(['b']);
  });

  test.each([
    ['from=yesterday', 'from'],
    ['cursor=nonsense', 'cursor'],
    ['score_min=0.5', 'score'],
  ])('refuses %s', async (filter, field) => {
    expect(await stack.owner.get(`/v1/traces?${filter}`)).toMatchObject({
      status: 422,
      body: { details: [{ field }] },
    });
  });
});

test('the queue has one row per trace, oldest first, and a holding review comes before a shadow one', async () => {
  const project = 'queued';
  const escalate = (word, mode) =>
    addPolicy({
      scope: { project },
      trigger: `output contains "${word}"`,
      action: { type: 'escalate', queue: word },
      mode,
    });
  await escalate('legal', 'enforce');
  await escalate('tone', 'shadow');
  for (const [id, output] of [
    ['q1', 'tone'],
    ['q1', 'legal'],
    ['q2', 'tone'],
    ['q3', 'legal'],
  ]) {
    await send({ id, project, spans: [call({ output })] });
    await stack.settle();
  }
  expect(await all(`/v1/control/actions/pending?project=${project}`)).toMatchObject([
    { trace_id: 'q1', queue: 'legal', related: [{ mode: 'shadow' }] },
    { trace_id: 'q2', queue: 'tone', related: [] },
    { trace_id: 'q3', queue: 'legal', related: [] },
  ]);
  expect(await all('/v1/control/actions/pending?queue=tone')).toMatchObject([
    { trace_id: 'q1' },
    { trace_id: 'q2' },
  ]);
  expect(await all('/v1/control/actions/pending?queue=tone&reason=control')).toEqual([]);
});

test('a change is at once in the audit log, its export and the policy’s versions', async () => {
  const { id } = await addPolicy({
    scope: { project: 'none' },
    trigger: 'attempt > 1',
    action: { type: 'block' },
  });
  await stack.owner.must('PATCH', `/v1/policies/${id}`, { rollout_pct: 25 });
  await stack.owner.must('DELETE', `/v1/policies/${id}`);
  const entries = await all(`/v1/audit?resource_id=${id}&order=asc`);
  expect(entries.map(({ event }) => event)).toEqual([
    'policy.created',
    'policy.rollout_changed',
    'policy.archived',
  ]);
  const [, changed, last] = entries;
  expect(await all(`/v1/audit?event=${changed.event}&actor=${changed.actor.name}`)).toEqual([changed]);
  expect(await all('/v1/audit?actor=nobody')).toEqual([]);
  expect(await get('/v1/audit/verify')).toMatchObject({
    valid: true,
    entries: last.seq,
    head_hash: last.hash,
  });

  const exported = async (period) =>
    parse(await get(`/v1/audit/export?format=csv&${period}`), { bom: true, columns: true }).map(
      ({ hash }) => hash,
    );
  expect(await exported('')).toHaveLength(last.seq);
  expect(await exported(`from=${changed.time}&to=${changed.time}`)).toEqual([changed.hash]);
  expect(await exported('from=2999-01-01')).toEqual([]);

  expect(await all(`/v1/policies/${id}/versions?`)).toMatchObject([
    { event: 'policy.archived' },
    { version: 2, policy: { rollout_pct: 25 }, previous: { rollout_pct: 100 } },
    { version: 1, previous: null },
  ]);
  expect((await stack.owner.get('/v1/policies/unknown/versions')).status).toBe(404);
});

test('while the projector is behind, lists answer and an unseen trace is 503, not 404', async () => {
  await stack.halt('projector');
  const id = await send({ spans: [call()] });
  const answer = await stack.owner.get(`/v1/traces/${id}`);
  expect([answer.status, answer.headers.get('retry-after')]).toEqual([503, '1']);
  expect((await stack.owner.get('/v1/traces')).status).toBe(200);
  await stack.start('projector');
  await expect.poll(async () => (await stack.owner.get(`/v1/traces/${id}`)).status).toBe(200);
});
