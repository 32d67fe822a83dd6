import { compilePolicies } from '@andon/engine';
import { aPart, aPolicy, aScore, aSpan, aSubject, decisionOn } from '@andon/engine/examples';
import { topics } from '@andon/schemas/topics';
import { describe, expect, test } from 'vitest';
import { openHandler } from './handler.js';
import { maxTraces, traceLifeMs } from './memory.js';

const retry = aPolicy({ action: { type: 'retry' }, max_retry_depth: 2 });
const escalate = aPolicy({ action: { type: 'escalate' } });
const withSpans = (...spans) => ({ spans: spans.map(aSpan) });

/** A partition whose stores are restored from what was written to them, as the stream's are. */
function partitionWith(...policies) {
  const logs = new Map([topics.traceDepth, topics.decidedSpans].map((topic) => [topic, new Map()]));
  const held = new Map();
  const rules = { policySet: compilePolicies(policies), killSwitches: [] };
  let handler: ReturnType<typeof openHandler>;
  let offset = 0;

  function store(topic) {
    const entries = new Map(logs.get(topic));
    held.set(topic, entries);
    return {
      get: (key) => entries.get(key),
      set(key, value) {
        for (const map of [entries, logs.get(topic)]) {
          map.delete(key);
          map.set(key, value);
        }
      },
      forget: (key) => entries.delete(key),
      entries: () => entries.entries(),
      get size() {
        return entries.size;
      },
    };
  }

  const partition = {
    logs,
    held,
    nowMs: 1000,
    restart() {
      const workspaces = { get: () => rules, reach: async () => {} };
      handler = openHandler({ partition: 0, store }, { workspaces, observe() {}, random: () => 0 });
    },
    tick: () => handler.tick({ nowMs: partition.nowMs }),
    send(part, { score_sets = [], emit } = {}) {
      const records = [];
      const deadLetters = [];
      const effects = {
        nowMs: partition.nowMs,
        emit: emit ?? ((record) => records.push(record)),
        deadLetter: (_record, reason) => deadLetters.push(reason),
      };
      handler.handle({ value: { part: aPart(part), score_sets }, offset: offset++, timestampMs: 0 }, effects);
      handler.finish(effects);
      const on = (topic) => records.filter((record) => record.topic === topic).map(({ value }) => value);
      const events = on(topics.decisions);
      const actions = events.filter(({ event }) => event === 'action');
      const types = actions.map(({ type }) => type);
      return { records, events, actions, types, commands: on(topics.approvalCommands), deadLetters };
    },
  };
  partition.restart();
  return partition;
}

function inline(policy) {
  const { evaluations, actions } = decisionOn([policy], { subject: aSubject(), decidedBy: 'sdk' });
  return {
    boundary: 'output',
    decided_by: 'sdk',
    attempt: 0,
    scores: [],
    evaluations,
    actions,
    deferred: [],
  };
}

test('decides each subject on its own scores: evaluations, then actions, under the trace’s key', () => {
  const partition = partitionWith(aPolicy({ trigger: 'eval_score.toxicity > 0.7' }));
  const score_sets = [
    { span_id: 'a', boundary: 'input', scores: [aScore('toxicity', 1)] },
    { span_id: 'a', boundary: 'output', scores: [aScore('toxicity', 0.1)] },
    { span_id: 'b', boundary: 'output', scores: [aScore('toxicity', 0.9)] },
  ];
  const { records, events } = partition.send(withSpans({ id: 'a' }, { id: 'b' }), { score_sets });
  expect(events).toMatchObject([
    { event: 'policy_evaluation', span_id: 'a', outcome: 'not_matched', decided_by: 'stream', time_ms: 1000 },
    { event: 'policy_evaluation', span_id: 'b', outcome: 'fired', values: { 'eval_score.toxicity': 0.9 } },
    { event: 'action', span_id: 'b', type: 'block', status: 'requested', action_id: events[2].id },
  ]);
  expect(new Set(records.map(({ key }) => key))).toEqual(new Set(['ws_1:trace-1']));
});

test('counts a chain of retries across restarts, and opens one review at the cap', () => {
  const partition = partitionWith(retry);
  const results = ['llm', 'retry', 'retry', 'retry'].map((type, index) => {
    partition.restart();
    return partition.send(withSpans({ id: `${index}`, type, input: 'hi', output: `try ${index}` }));
  });
  expect(results.map(({ types }) => types)).toEqual([['retry'], ['retry'], ['escalate'], []]);
  expect(results.flatMap(({ commands }) => commands)).toMatchObject([
    {
      expires_ms: null,
      command: {
        type: 'Open',
        request: {
          id: results[2].actions[0].id,
          escalation_reason: 'retry_threshold_exceeded',
          retry_count: 2,
        },
        content: { input: 'hi', output: 'try 2' },
      },
    },
  ]);
});

test('independent calls that fail in one trace share its cap', () => {
  const spans = withSpans(...'abcde'.split('').map((id) => ({ id })));
  expect(partitionWith(retry).send(spans).types).toEqual(['retry', 'retry', 'escalate']);
});

describe('sent again', () => {
  test.each([
    ['a span that fired', retry, withSpans({})],
    ['a span that did not', aPolicy({ trigger: 'false' }), withSpans({})],
    ['a trace’s own output', retry, { output: 'hi' }],
    ['an inline decision', retry, withSpans({ decisions: [inline(retry)] })],
  ])('%s emits nothing, before or after a restart', (_name, policy, part) => {
    const partition = partitionWith(policy);
    expect(partition.send(part).events).not.toEqual([]);
    expect(partition.send(part).records).toEqual([]);
    partition.restart();
    expect(partition.send(part).records).toEqual([]);
    expect(partition.send({ ...part, workspace_id: 'ws_2' }).events).not.toEqual([]);
  });

  test('a span repeated inside one part is decided once', () => {
    expect(partitionWith(retry).send(withSpans({}, {})).types).toEqual(['retry']);
  });

  test('a span that fired is remembered after the window has moved on', () => {
    const partition = partitionWith(retry);
    partition.send(withSpans({}));
    partition.logs.get(topics.decidedSpans).clear();
    partition.restart();
    expect(partition.send(withSpans({})).records).toEqual([]);
  });

  test('a record that failed is decided in full', () => {
    const partition = partitionWith(retry);
    const emit = () => {
      throw new Error('too large');
    };
    expect(() => partition.send(withSpans({}), { emit })).toThrow('too large');
    expect(partition.send(withSpans({})).actions).toMatchObject([{ metadata: { retry_count: 1 } }]);
  });
});

test('a trace’s own output is not judged after its model span was', () => {
  const partition = partitionWith(retry);
  partition.send(withSpans({ output: 'hi' }));
  expect(partition.send({ output: 'hi' }).records).toEqual([]);
});

describe('inline decisions', () => {
  test('are published unchanged, count towards depth and are not made again', () => {
    const partition = partitionWith(retry, aPolicy({ id: 'pol_2', boundary: 'input' }));
    const decision = inline(retry);
    expect(partition.send(withSpans({ input: 'hi', decisions: [decision] })).events).toMatchObject([
      { ...decision.evaluations[0], decided_by: 'sdk' },
      { ...decision.actions[0], decided_by: 'sdk', status: 'applied' },
    ]);
    expect(partition.send(withSpans({ input: 'hi' })).records).toEqual([]);
    expect(partition.send(withSpans({ id: 'next' })).actions[0].metadata.retry_count).toBe(2);
  });

  test('count as one step together with the policies that they deferred', () => {
    const shadow = { ...retry, mode: 'shadow', max_retry_depth: 3, max_cascade_depth: 3 };
    const partition = partitionWith(shadow, { ...shadow, id: 'pol_2' });
    const decisions = [{ ...inline(shadow), deferred: ['pol_2'] }];
    const deferredStep = (id) => partition.send(withSpans({ id, decisions })).actions.at(-1);
    expect(['a', 'b', 'c'].map(deferredStep)).toMatchObject(
      [1, 2, 3].map((retry_count) => ({ policy_id: 'pol_2', type: 'retry', metadata: { retry_count } })),
    );
  });

  test('leave a deferred policy nothing to enforce', () => {
    const decisions = [{ ...inline(retry), evaluations: [], actions: [], deferred: [retry.id] }];
    expect(partitionWith(retry).send(withSpans({ decisions })).events).toMatchObject([
      { decided_by: 'stream', mode: 'enforce', outcome: 'dry_run' },
    ]);
  });

  test('open a review only for a shadow escalation', () => {
    const commandsFor = (policy) => partitionWith().send(withSpans({ decisions: [inline(policy)] })).commands;
    expect(commandsFor(escalate)).toEqual([]);
    expect(commandsFor({ ...escalate, mode: 'shadow' })).toMatchObject([
      { command: { request: { mode: 'shadow', decided_by: 'sdk' } } },
    ]);
  });

  const valid = inline(escalate);
  const [action] = valid.actions;
  test.each([
    [{ decided_by: 'stream' }, 'decided_by'],
    [{ boundary: 'middle' }, 'boundary'],
    [{ evaluations: [] }, 'actions[0].policy_id has no fired evaluation'],
    [{ evaluations: [{ ...valid.evaluations[0], outcome: 'won' }] }, 'evaluations[0].outcome'],
    [{ evaluations: [{ ...valid.evaluations[0], id: '' }] }, 'evaluations[0].id'],
    [{ actions: [{ ...action, id: `act_${'0'.repeat(32)}` }] }, 'actions[0].id'],
    [
      { actions: [{ ...action, metadata: { ...action.metadata, timeout_ms: -1 } }] },
      'actions[0].metadata.timeout_ms',
    ],
    [{ actions: [action, action] }, 'actions repeat'],
  ])('that are invalid are dead-lettered, and other spans decided (%#)', (change, cause) => {
    const part = withSpans({ decisions: [{ ...valid, ...change }] }, { id: 'other' });
    const { deadLetters, events } = partitionWith(retry).send(part);
    expect(deadLetters).toEqual([expect.stringContaining(`span span-1: decisions[0].${cause}`)]);
    expect(events.map(({ span_id }) => span_id)).toEqual(['other', 'other']);
  });
});

describe('state', () => {
  test('a trace on which nothing fired has no record of its own', () => {
    const partition = partitionWith(aPolicy({ mode: 'dry-run' }));
    partition.send(withSpans({}));
    expect(partition.logs.get(topics.traceDepth).size).toBe(0);
  });

  test('depth expires, and leaves memory', () => {
    const partition = partitionWith(retry);
    partition.send(withSpans({}));
    partition.nowMs += traceLifeMs;
    expect(partition.send(withSpans({ id: 'late' })).actions[0].metadata.retry_count).toBe(1);
    partition.nowMs += traceLifeMs;
    partition.tick();
    expect([...partition.held.values()].map(({ size }) => size)).toEqual([0, 0]);
  });

  test('over the limit, the traces that fired longest ago go first', () => {
    const partition = partitionWith(retry);
    const traces = partition.held.get(topics.traceDepth);
    for (let index = 0; index < maxTraces; index++) traces.set(`${index}`, { expires_ms: 9000, fired: [] });
    partition.send(withSpans({}));
    partition.tick();
    expect([traces.size, traces.has('0'), traces.has('ws_1:trace-1')]).toEqual([maxTraces, false, true]);
  });
});
