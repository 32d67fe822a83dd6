import { policyDraft, withCaps } from '@andon/schemas/policy';
import { expect, test } from 'vitest';
import { OpenTraces } from './open-traces.js';
import { runBacktest } from './run.js';

const blank = {
  model: null,
  input: null,
  context: null,
  error: null,
  error_type: null,
  tags: {},
  metadata: {},
};
const scoredOf = (trace_id, received_ms = 1000) => ({
  part: { ...blank, workspace_id: 'w', trace_id, received_ms, output: 'bad', scores: {}, spans: [] },
  score_sets: [],
});
const fields = { name: 'Bad', trigger: 'output = "bad"', action: { type: 'escalate' } };
const draft = { ...withCaps(policyDraft.parse(fields)), id: 'draft', version: 1, archived_at: null };

function backtest(parts, { fromMs = 0, toMs = 2000, signal = new AbortController().signal } = {}) {
  async function* partition() {
    for (const value of parts) yield [{ value, timestampMs: value.part.received_ms }];
  }
  const dependencies = { stream: { scan: () => [partition()] }, database: { query: async () => [] } };
  return runBacktest(dependencies, { workspaceId: 'w', draft, live: [], fromMs, toMs }, signal);
}

test('gives way to other work, and stops once its caller has left', async () => {
  const caller = new AbortController();
  function* endless() {
    for (let n = 0; ; n++) {
      if (n === 100) setImmediate(() => caller.abort());
      yield scoredOf(`t${n}`);
    }
  }
  await expect(backtest(endless(), caller)).rejects.toThrow('aborted');
});

test('counts the period with both its ends, and reviews by the hour from its first traffic', async () => {
  const hourMs = 3_600_000;
  const parts = [1 * hourMs - 1, 1 * hourMs, 5 * hourMs, 5 * hourMs + 1].map((ms) => scoredOf(`t${ms}`, ms));
  expect(await backtest(parts, { fromMs: hourMs, toMs: 5 * hourMs })).toMatchObject({
    evaluated: 2,
    reviews: { count: 2, hours: 4, per_hour: 0.5 },
    samples: [{ trace_id: `t${5 * hourMs}` }, { trace_id: `t${hourMs}` }],
  });
});

test('passes over an outside producer’s decision at a boundary that does not exist', async () => {
  const odd = scoredOf('odd');
  const decisions = [{ boundary: 'sideways', decided_by: 'sdk', attempt: 0, scores: [] }];
  odd.part.spans = [{ ...blank, id: 's', type: 'llm', output: 'bad', decisions }];
  expect(await backtest([odd, scoredOf('plain')])).toMatchObject({ evaluated: 1, matched: 1 });
});

test('open traces fill up, and those that have been quiet for longest go first', () => {
  const open = new OpenTraces(5);
  for (const id of ['a', 'b', 'a']) open.add(scoredOf(id));
  expect(open.isFull).toBe(false);
  open.add(scoredOf('c'));
  expect(open.isFull).toBe(true);
  expect(open.takeOldest().map(({ id }) => id)).toEqual(['b', 'a', 'c']);
  expect(open).toMatchObject({ isFull: false, isEmpty: true });
});
