import { withStream } from '@andon/cli/connect';
import { openDatabase } from '@andon/database';
import { replay } from '@andon/projector';
import { topics } from '@andon/schemas/topics';
import { traceKey } from '@andon/schemas/traces';
import { createLog } from '@andon/service';
import { outgoing } from '@andon/stream';
import { startStack } from '@andon/test/stack';
import { part, span } from '@andon/test/trace-parts';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';

const [hourMs, dayMs] = [3_600_000, 86_400_000];
const startMs = Date.now();
const timeOf = (ms) => new Date(ms).toISOString();
const month = `from=${timeOf(startMs - 40 * dayMs)}&to=${timeOf(startMs + dayMs)}`;
let stack;
let policies;
let whenEmpty;

const get = (path) => stack.owner.must('GET', path);
const idsOf = async (filters) =>
  (await get(`/v1/traces?${new URLSearchParams(filters)}`)).items.map(({ id }) => id).sort();

const sent = (trace_id, agoMs, output, toxicity, fields = {}) =>
  part({
    trace_id,
    project: 'shop',
    environment: 'production',
    received_ms: startMs - agoMs,
    spans: [span({ output, scores: { toxicity } })],
    ...fields,
  });

const parts = [
  sent('calm', 0, 'Fine', 0),
  sent('rude', 0, 'Rude', 1),
  sent('edge', 3 * hourMs, 'Unsure', 0.35, { environment: 'staging' }),
  sent('old', 20 * dayMs, 'Fine', 0.3499, { project: 'Größe "x"', error_type: 'timeout' }),
  // Its first part names no project.
  sent('late', 0, 'Fine', 0.5, { project: null, spans: [span({ id: 'first', type: 'tool' })] }),
];

async function publish(...some) {
  const records = some.map((one) => outgoing(topics.traces, traceKey('default', one.trace_id), one));
  await withStream('test', stack.env, (stream) => stream.publisher('test').publish(records));
  await stack.settle();
}

/** All that follows from stored events. */
async function stored() {
  const { queue, pipeline, ...figures } = await get(`/v1/overview?${month}`);
  return { ...figures, pending: queue.pending };
}

beforeAll(async () => {
  stack = await startStack();
  whenEmpty = await get('/v1/overview');
  const create = (name, trigger, action, fields = {}) =>
    stack.owner.must('POST', '/v1/policies', { name, trigger, action, ...fields });
  const block = { type: 'block', text: 'No.' };
  policies = {
    block: await create('Block', 'eval_score.toxicity > 0.9', block),
    shadow: await create('Shadow', 'eval_score.toxicity > 0.9', block, { mode: 'shadow' }),
    dry: await create('Dry', 'output contains "Fine"', block, { mode: 'dry-run' }),
    review: await create('Review', 'output contains "Unsure"', { type: 'escalate', queue: 'legal' }),
    retry: await create('Retry', 'output contains "Again"', { type: 'retry' }, { max_retry_depth: 1 }),
  };
  await publish(...parts);
  parts.push(sent('late', 5 * hourMs, 'Fine', 0.5));
  await publish(parts.at(-1));
  const check = { trace_id: 'loop', project: 'shop', output: 'Again', scores: { toxicity: 0 } };
  const { state } = await stack.sender.must('POST', '/v1/check', check);
  await stack.sender.must('POST', '/v1/check', { ...check, state });
  await stack.settle();
});
afterAll(() => stack?.stop());

test('an empty workspace says so, and shows nothing of another’s', async () => {
  const other = await (await stack.addWorkspace('other')).owner.must('GET', '/v1/overview');
  for (const overview of [whenEmpty, other]) {
    expect(overview).toMatchObject({
      has_traces: false,
      projects: [],
      totals: { traces: 0, firings: 0 },
      policies: [],
      scores: [],
      queue: { pending: 0, oldest_age_ms: null, queues: [] },
    });
    expect(overview.buckets).toHaveLength(25);
  }
});

test('counts traffic, firings by action, effect and policy, and cap hits', async () => {
  const overview = await get(`/v1/overview?${month}`);
  expect(overview).toMatchObject({
    projects: ['Größe "x"', 'shop'],
    environments: ['production', 'staging'],
  });
  expect(overview.totals).toEqual({
    traces: 6,
    spans: 8,
    errors: 1,
    firings: 5,
    by_action: { retry: 1, fallback: 0, block: 2, escalate: 2 },
    by_effect: { applied: 2, requested: 2, shadow: 1, dry_run: 3 },
    retry_cap_hits: 1,
    cascade_cap_hits: 0,
  });
  const byName = overview.policies.map(({ name, firings, dry_runs }) => [name, [firings, dry_runs]]);
  expect(Object.fromEntries(byName)).toEqual({
    Retry: [2, 0],
    Block: [1, 0],
    Shadow: [1, 0],
    Review: [1, 0],
    Dry: [0, 3],
  });
  expect(overview.policies[0].series).toEqual(overview.buckets.map(({ by_effect }) => by_effect.applied));
  expect((await get(`/v1/overview/firings?${month}`)).policies).toEqual(overview.policies);
});

test.each([
  ['', { traces: 5, errors: 0 }],
  [`from=${timeOf(startMs - hourMs)}`, { traces: 3, firings: 5 }],
  [`from=${timeOf(startMs - 4 * hourMs)}`, { traces: 4 }],
  ['from=1970-01-01', { traces: 6 }],
  ['environment=staging', { traces: 1, firings: 1 }],
  [`${month}&project=${encodeURIComponent('Größe "x"')}`, { traces: 1, errors: 1, firings: 0 }],
])('narrows to ?%s', async (query, totals) => {
  expect((await get(`/v1/overview?${query}`)).totals).toMatchObject(totals);
});

test('the widest period is still one that the trace list takes', async () => {
  const { from, to, totals } = await get('/v1/overview?from=0001-01-01&to=9999-12-31');
  expect(await idsOf({ from, to })).toHaveLength(totals.traces);
});

test('a period that runs backwards is refused', async () => {
  const { status, body } = await stack.owner.get('/v1/overview?from=2026-02-02&to=2026-02-01');
  expect([status, body.details]).toMatchObject([422, [{ field: 'from' }]]);
});

test('each figure’s filter finds the traces behind it', async () => {
  const { from, to, buckets, scores } = await get(`/v1/overview?${month}`);
  const behind = (filters) => idsOf({ from, to, ...filters });
  expect(await behind({ fired: true })).toEqual(['edge', 'loop', 'rude']);
  expect(await behind({ fired: false })).toEqual(['calm', 'late', 'old']);
  expect(await behind({ action_type: 'block' })).toEqual(['rude']);
  expect(await behind({ effect: 'applied' })).toEqual(['loop']);
  expect(await behind({ policy_id: policies.dry.id, fired: true })).toEqual([]);
  expect(await behind({ policy_id: policies.dry.id, effect: 'dry_run' })).toEqual(['calm', 'late', 'old']);
  expect(await behind({ escalation_reason: 'retry_threshold_exceeded' })).toEqual(['loop']);
  expect(await idsOf({ review_status: 'pending_approval' })).toEqual(['edge', 'loop']);
  // It fired in the last hour, on a trace from before.
  expect(
    await behind({ from: timeOf(startMs - hourMs), policy_id: policies.review.id, fired: true }),
  ).toEqual(['edge']);

  for (const bucket of buckets.filter(({ traces }) => traces > 0))
    expect(await idsOf({ from: bucket.from, to: bucket.to })).toHaveLength(bucket.traces);

  const bins = scores.find(({ name }) => name === 'toxicity').bins.filter(({ count }) => count > 0);
  const found = bins.map(async ({ min, below, count }) => [
    min,
    count,
    await behind({ score: 'toxicity', ...(min && { score_min: min }), ...(below && { score_below: below }) }),
  ]);
  expect(await Promise.all(found)).toEqual([
    [null, 3, ['calm', 'loop']],
    [0.3, 1, ['old']],
    [0.35, 1, ['edge']],
    [0.5, 1, ['late']],
    [0.95, 1, ['rude']],
  ]);
});

test('sums up the queue as its list shows it', async () => {
  const [oldest] = (await get('/v1/control/actions/pending')).items;
  expect(await get('/v1/overview/queue')).toMatchObject({
    pending: 2,
    oldest_created_at: oldest.created_at,
    queues: [
      { name: 'default', pending: 1 },
      { name: 'legal', pending: 1 },
    ],
    by_reason: { policy: 1, retry_threshold_exceeded: 1, control: 0 },
  });
  expect((await get('/v1/overview/queue?environment=staging')).pending).toBe(1);
  expect((await get('/v1/control/actions/pending?environment=staging')).items).toMatchObject([
    { trace_id: 'edge' },
  ]);
});

test('a stopped stage shows as lag, and neither the traces sent again nor a replay change a figure', async () => {
  const before = await stored();
  const lags = async () => (await get('/v1/overview')).pipeline.map(({ stage, lag }) => `${stage} ${lag}`);
  await stack.halt('evaluator');
  const publishing = publish(...parts);
  await expect.poll(lags).toEqual([`evaluator ${parts.length}`, 'policy 0', 'hitl 0', 'projector 0']);
  await stack.start('evaluator');
  await publishing;
  expect(await stored()).toEqual(before);
  await replay({ env: stack.env });
  expect(await stored()).toEqual(before);
});

test('counts expire with what they count', async () => {
  const database = openDatabase(stack.env, createLog('test', stack.env));
  onTestFinished(database.close);
  await stack.halt('projector');
  await stack.start('projector', { ANDON_RETENTION_DAYS: '10' });
  await expect.poll(stored).toMatchObject({ projects: ['shop'], totals: { traces: 5, spans: 7, errors: 0 } });
  await stack.halt('projector');
  await stack.start('projector', { ANDON_RETENTION_DAYS: '0.000001' });
  const left = ['trace_counts', 'score_counts', 'firings', 'firing_counts'].map(
    (table) => `select 1 from ${table}`,
  );
  await expect.poll(() => database.query(left.join(' union all '))).toEqual([]);
});
