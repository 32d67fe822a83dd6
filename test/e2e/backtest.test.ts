import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createAndon } from '@andon/sdk';
import { exampleOf } from '@andon/test/doc-examples';
import { newProject } from '@andon/test/scenario';
import { startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

let stack;

beforeAll(async () => {
  stack = await startStack();
});

afterAll(() => stack?.stop());

const path = '/v1/policies/backtest';
const backtest = (policy, period = {}) => stack.owner.must('POST', path, { policy, ...period });
const ingest = (...traces) => stack.sender.must('POST', '/v1/ingest/batch', { traces });
const call = (fields) => ({ id: randomUUID(), name: 'call', type: 'llm', input: 'hello', ...fields });

test('a live policy’s recorded matches are reproduced, however its traces came', async () => {
  const { name: project, policy } = newProject(stack);
  const drafts = [
    { trigger: 'output contains "bad"', action: { type: 'retry', backoff_ms: 0 }, max_retry_depth: 2 },
    { trigger: 'attempt = 2 and output contains "bad"', priority: 1, rollout_pct: 50 },
    { trigger: 'eval_score.toxicity > 0.7', rollout_pct: 50, rollout_by: 'session', mode: 'dry-run' },
    { trigger: 'eval_score.hallucination < 0.5', mode: 'dry-run', on_error: 'fire' },
    { trigger: 'output = "odd"', mode: 'shadow', action: { type: 'fallback', model: 'spare' } },
    { trigger: 'input contains "secret" or eval_score.prompt_injection > 0.5', boundary: 'input' },
    { trigger: 'operation.arguments.amount > 100', boundary: 'operation', action: { type: 'escalate' } },
    { trigger: 'metadata.stage = "first"', mode: 'dry-run' },
  ];
  const policies = [];
  for (const fields of drafts) policies.push(await policy(fields));
  const andon = createAndon({ url: stack.url, apiKey: stack.apiKey });
  await andon.ready({ timeoutMs: 60_000 });

  async function checked(request) {
    let reply = {};
    do reply = await stack.sender.must('POST', '/v1/check', { project, ...request, state: reply.state });
    while (reply.verdict === 'retry');
  }

  async function sendEveryKind(n) {
    const trace = (spans, fields) => ({ id: randomUUID(), project, session_id: `s${n}`, spans, ...fields });
    const first = trace([call({ output: 'bad' })], { metadata: { stage: 'first' } });
    const next = (type, output) => ({
      ...first,
      metadata: { stage: 'later' },
      spans: [call({ type, output })],
    });
    await ingest(
      first,
      first,
      next('retry', 'bad'),
      next('retry', n % 3 ? 'bad' : 'fine'),
      // These two are never decided in scope: one names no project, and one repeats its model's answer.
      { id: first.id, spans: [call({ input: 'secret' })] },
      { ...first, spans: [], output: 'odd' },
      trace([call({ output: 'fine', scores: { toxicity: n / 10 } })]),
      trace([call({ input: 'a secret', output: 'You are a stupid idiot.' })]),
      trace([call({ output: 'It costs 40 €.', context: 'It costs 40 €.' })]),
      trace([call({ type: 'tool', name: 'refund', input: JSON.stringify({ amount: n * 20 }) })]),
      trace([], { input: 'secret', output: 'odd' }),
    );
    await checked({ input: 'secret, but only the output is checked', output: 'bad' });
    await checked({ boundary: 'input', input: n % 2 ? 'secret' : 'hello' });
    await checked({ operation: { name: 'refund', arguments: { amount: n * 20 } } });
    const answers = [['bad', 'fine'], ['odd', 'bad'], ['fine']][n % 3];
    await andon.guard({ project, model: 'main', input: n % 4 ? 'hello' : 'secret' }, async () =>
      answers.shift(),
    );
  }

  await Promise.all(Array.from({ length: 12 }, (_, n) => sendEveryKind(n)));
  await andon.close();
  await stack.settle();
  const events = await stack.decisions();
  expect(new Set(events.map(({ decided_by }) => decided_by))).toEqual(new Set(['stream', 'check', 'sdk']));

  for (const { id, trigger } of policies) {
    const own = events.filter(({ event, policy_id }) => event === 'policy_evaluation' && policy_id === id);
    const traces = (keeps) => [...new Set(own.filter(keeps).map(({ trace_id }) => trace_id))];
    const matched = traces((one) => one.matched);
    const result = await backtest(await stack.owner.must('GET', `/v1/policies/${id}`));
    expect(matched.length, trigger).toBeGreaterThan(0);
    expect(result, trigger).toMatchObject({
      evaluated: traces(() => true).length,
      matched: matched.length,
      would_fire: traces(({ action_type }) => action_type).length,
      unscored: traces(({ error }) => error).length,
      reviews: { count: traces((one) => one.outcome === 'fired' && one.action_type === 'escalate').length },
      flipped: 0,
      replaces: { id },
    });
    expect(matched).toEqual(expect.arrayContaining(result.samples.map(({ trace_id }) => trace_id)));
    expect(result.samples).toHaveLength(Math.min(20, matched.length));
  }
  expect(await stack.decisions()).toHaveLength(events.length);
});

describe('over traces scored from 0 to 1', () => {
  let live;
  let draft;
  const idOf = (n) => `scored-${n}`;

  beforeAll(async () => {
    const project = newProject(stack);
    await stack.owner.must('POST', '/v1/evaluators', { name: 'risk', type: 'supplied' });
    live = await project.policy({ trigger: 'eval_score.risk > 0.95', action: { type: 'escalate' } });
    draft = { scope: live.scope, trigger: 'eval_score.risk > 0.9', action: { type: 'block' } };
    const trace = (id, ...risks) => ({
      id,
      project: project.name,
      spans: risks.map((risk) => call({ output: `Answer ${id}`, scores: risk === null ? {} : { risk } })),
    });
    await ingest(
      ...Array.from({ length: 101 }, (_, n) => trace(idOf(n), n / 100, 0)),
      trace('unscored', null),
    );
    const reviews = await until('the reviews', async () => {
      const pending = await project.pending();
      return pending.length === 5 && pending;
    });
    for (const [n, ruling] of [
      [96, 'approve'],
      [97, 'approve'],
      [98, 'approve'],
      [99, 'reject'],
    ]) {
      const { id } = reviews.find(({ trace_id }) => trace_id === idOf(n));
      await stack.owner.must('POST', `/v1/control/actions/${id}/${ruling}`, { reason: 'Seen.' });
    }
  });

  test('a new policy shows its flips, and how reviewers ruled on its matches', async () => {
    const result = await backtest(draft);
    expect(result).toMatchObject({
      evaluated: 102,
      matched: 10,
      would_fire: 10,
      unscored: 1,
      flipped: 10,
      replaces: null,
      rulings: { approved: 3, rejected: 1, false_alarm_rate: 0.75 },
      reviews: { count: 0 },
    });
    const flips = result.flips.map(({ from, to, traces }) => `${from} ${to} ${traces}`);
    expect(flips.sort()).toEqual(['allow block 5', 'escalate block 5']);
    expect(
      result.flips
        .find(({ from }) => from === 'allow')
        .samples.map(({ trace_id }) => trace_id)
        .sort(),
    ).toEqual([91, 92, 93, 94, 95].map(idOf));
    expect(result.samples.find(({ trace_id }) => trace_id === idOf(91))).toMatchObject({
      preview: 'Answer scored-91',
      values: { 'eval_score.risk': 0.91 },
      outcome: 'fired',
    });
    expect(await backtest({ ...draft, priority: -1 })).toMatchObject({ superseded: 5, flipped: 5 });
    expect(await backtest({ ...draft, mode: 'dry-run' })).toMatchObject({ would_fire: 10, flipped: 0 });
  });

  test.each(['id', 'name'])('a draft with a live policy’s %s takes its place', async (field) => {
    const looser = { ...draft, [field]: live[field], trigger: 'eval_score.risk > 0.98', action: live.action };
    expect(await backtest(looser)).toMatchObject({
      replaces: { id: live.id, version: 1 },
      flips: [{ from: 'escalate', to: 'allow', traces: 3 }],
      reviews: { count: 2 },
    });
  });

  test.each([
    ['eval_score.risk > T', 'skip'],
    ['eval_score.risk >= T', 'fire'],
    ['T > eval_score.risk', 'fire'],
    ['eval_score.risk <= T', 'skip'],
  ])('the histogram of %s has the counts of a backtest at each threshold', async (form, on_error) => {
    const at = (t) => backtest({ ...draft, trigger: form.replace('T', t), on_error, rollout_pct: 50 });
    const { histogram } = await at(0.5);
    expect(histogram.thresholds).toHaveLength(101);
    for (const step of [0, 29, 97, 100]) {
      const { matched, would_fire, rulings } = await at(step / 100);
      const { approved, rejected } = rulings;
      expect(histogram.thresholds[step]).toEqual({
        threshold: step / 100,
        matched,
        would_fire,
        approved,
        rejected,
      });
    }
    const rising = histogram.comparator.startsWith('>');
    expect(histogram.bins).toEqual(rising ? [...Array(99).fill(1), 2] : [101, ...Array(99).fill(0)]);
  });

  test('other triggers have no histogram', async () =>
    expect(await backtest({ ...draft, trigger: `${draft.trigger} and attempt = 0` })).toMatchObject({
      matched: 10,
      histogram: null,
    }));

  test('only the period and the caller’s workspace count', async () => {
    const fromNow = (hours) => new Date(Date.now() + hours * 3_600_000).toISOString();
    expect((await backtest(draft, { from: fromNow(-1), to: fromNow(1) })).evaluated).toBe(102);
    expect((await backtest(draft, { from: fromNow(1) })).evaluated).toBe(0);
    expect((await backtest(draft, { to: fromNow(-1) })).evaluated).toBe(0);
    const { owner } = await stack.addWorkspace('defaul');
    const policy = { trigger: 'attempt = 0', action: draft.action };
    expect((await owner.must('POST', path, { policy })).evaluated).toBe(0);
    expect((await owner.post(path, { policy: { ...policy, id: live.id } })).status).toBe(422);
  });

  test('a bad request names its field', async () => {
    for (const [body, issue] of [
      [{ policy: { ...draft, trigger: 'eval_score.rsk > 1' } }, { field: 'policy.trigger', position: 0 }],
      [{ policy: { ...draft, max_retry_depth: 2 } }, { field: 'policy.max_retry_depth' }],
      [{ policy: draft, from: '2026-02-02', to: '2026-02-01' }, { field: 'to' }],
      [{ policy: draft, from: 'yesterday' }, { field: 'from' }],
    ])
      expect(await stack.owner.post(path, body)).toMatchObject({ status: 422, body: { details: [issue] } });
  });

  test('a burst waits its turn, and what does not fit is told to come back', async () => {
    await stack.halt('evaluator');
    // Each backtest now waits a while for this trace's scores, which keeps its place taken.
    await ingest({ id: randomUUID(), spans: [call()] });
    const burst = Array.from({ length: 24 }, () => stack.owner.post(path, { policy: draft }));
    const refusal = await Promise.race(burst);
    expect([refusal.status, refusal.headers.get('retry-after')]).toEqual([429, '1']);
    await stack.start('evaluator');
    const answered = (await Promise.all(burst)).filter(({ status }) => status === 200);
    expect(answered.map(({ body }) => body.matched)).toEqual(Array(18).fill(10));
  });
});

test('the manual’s request works, and the manual explains every field of the reply', async () => {
  const result = await stack.owner.must(
    'POST',
    path,
    exampleOf('docs/policies.md', 'Backtesting', 'json').code,
  );
  const manual = await readFile(new URL('../../docs/policies.md', import.meta.url), 'utf8');
  expect(Object.keys(result).filter((field) => !manual.includes(`\`${field}\``))).toEqual([]);
});
