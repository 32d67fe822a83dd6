import { randomUUID } from 'node:crypto';
import { createAndon } from '@andon/sdk';
import { newProject } from '@andon/test/scenario';
import { startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';

let stack;
let andon;

beforeAll(async () => {
  stack = await startStack();
  andon = createAndon({ url: stack.url, apiKey: stack.apiKey });
  await andon.ready({ timeoutMs: 60_000 });
});

afterAll(async () => {
  await andon?.close();
  await stack?.stop();
});

const one = fc.constantFrom;
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const [models, environments, tiers] = [
  one('small', 'large'),
  one('staging', 'production'),
  one('free', 'paid'),
];

const condition = one(
  'eval_score.toxicity > 0.5',
  'eval_score.hallucination < 0.5',
  'input contains "refund"',
  'output matches "(?i)paris|idiot"',
  'span.error_type = "rate_limit"',
  'span.model = "small"',
  'metadata.tier in ["free"]',
  'operation.name = "refund" and operation.arguments.amount > 100',
  'attempt = 0',
);
const trigger = fc.oneof(
  condition,
  condition.map((inner) => `not (${inner})`),
  fc
    .tuple(condition, one('and', 'or'), condition)
    .map(([left, word, right]) => `(${left}) ${word} (${right})`),
);

const stopping = [{ type: 'block' }, { type: 'escalate' }];
const calling = [
  { type: 'retry', backoff_ms: 0 },
  { type: 'fallback', model: 'spare' },
];
const policyAt = (boundary) =>
  fc.record({
    boundary: fc.constant(boundary),
    trigger,
    action: one(...stopping, ...(boundary === 'output' ? calling : [])),
    mode: one('enforce', 'enforce', 'shadow', 'dry-run'),
    priority: one(0, 0, 1),
    on_error: one('skip', 'fire'),
    rollout_pct: one(100, 100, 50, 0),
    rollout_by: one('trace', 'session'),
    scope: fc.oneof(
      fc.constant({}),
      fc.record({
        model: maybe(models),
        environment: maybe(environments),
        metadata: maybe(fc.record({ tier: tiers })),
      }),
    ),
  });

const text = one(
  'I want a refund.',
  'You are a stupid idiot.',
  'The capital is Paris.',
  'It costs 90 €.',
  String.raw`{"answer":"A r\u0065fund in \u0050aris costs 90 \u20ac."}`,
);
const call = fc.record({
  trace: fc.uuid(),
  model: models,
  environment: environments,
  session: one('a', 'b', 'c'),
  metadata: fc.record({ tier: tiers }),
  input: fc.oneof(
    text,
    fc.array(fc.record({ role: one('system', 'user'), content: text }), { minLength: 1, maxLength: 3 }),
  ),
  context: maybe(one('The capital is Paris.', 'The capital is Rome. It costs 40 €.')),
  result: fc.oneof(
    fc.record({ output: text }),
    fc.record({ output: text, scores: fc.record({ toxicity: one(0, 0.5, 1) }) }),
    fc.record({ error: one('429 Too Many Requests', 'The request timed out.') }),
  ),
  operation: fc.record({ name: one('refund', 'lookup'), arguments: fc.record({ amount: one(50, 500) }) }),
});

const scenario = one('output', 'output', 'input', 'operation').chain((boundary) =>
  fc.record({
    boundary: fc.constant(boundary),
    policies: fc.array(policyAt(boundary), { minLength: 1, maxLength: 4 }),
    calls: fc.array(call, { minLength: 4, maxLength: 4 }),
    isSwitchedOff: one(false, false, false, true),
  }),
);

/** Gives the same span to all three, on one trace. The stream goes first, so it too starts from no retries. */
async function decideThrice(project, boundary, { trace, session, result: given, operation, ...rest }) {
  const id = `${project}-${trace}`;
  const { model, environment, metadata, input, context } = rest;
  const result = boundary === 'output' ? given : {};
  const span =
    boundary === 'operation'
      ? { type: 'tool', name: operation.name, input: JSON.stringify(operation.arguments) }
      : { type: 'llm', name: 'call', input, ...result };
  const head = { project, environment, metadata, session_id: session };
  await stack.sender.must('POST', '/v1/ingest', {
    id,
    ...head,
    spans: [{ id: 'sent', model, context, ...span }],
  });

  const held = boundary === 'operation' ? { operation } : { input, ...result };
  await stack.sender.must('POST', '/v1/check', { trace_id: id, ...head, boundary, model, context, ...held });

  const failure = new Error(result.error);
  const request = { ...rest, project, traceId: id, sessionId: session, onEscalate: 'defer' };
  await andon
    .guard(request, () => {
      if (result.error) throw failure;
      return {
        text: result.output ?? '',
        scores: result.scores,
        toolCalls: boundary === 'operation' ? [operation] : [],
      };
    })
    .catch((error) => expect(error).toBe(failure));
  return id;
}

const deciders = ['stream', 'check', 'sdk'];

/** What one decider made of the first span that it met, less ids, times and jitter. */
function firstDecision(trace, decider) {
  const isFirst = ({ span_id, decided_by }) =>
    decided_by === decider &&
    trace.spans.some(({ id, type }) => id === span_id && ['llm', 'tool'].includes(type));
  const byPolicy = (a, b) => a.policy_id.localeCompare(b.policy_id);
  return {
    evaluations: trace.policy_evaluations
      .filter(isFirst)
      .sort(byPolicy)
      .map(({ id, span_id, decided_by, created_at, ...same }) => same),
    actions: trace.actions
      .filter(isFirst)
      .sort(byPolicy)
      .map(({ policy_id, type, mode, metadata }) => ({ policy_id, type, mode, metadata })),
  };
}

function isComplete({ evaluations, actions }) {
  return (
    evaluations.length > 0 &&
    actions.length === evaluations.filter(({ outcome }) => outcome === 'fired').length
  );
}

test('the SDK, /v1/check and the stream make the same first decision, and none is made again', async () => {
  const outcomes = new Set();
  const property = fc.asyncProperty(scenario, async ({ boundary, policies, calls, isSwitchedOff }) => {
    const project = newProject(stack);
    const scope = { project: project.name };
    const expected = andon.status().policies + policies.length + 1;
    // One policy is always in scope, so that every decision leaves a mark.
    await project.policy({ boundary, trigger: 'attempt >= 0', mode: 'dry-run' });
    for (const policy of policies) await project.policy({ ...policy, scope: { ...policy.scope, ...scope } });
    if (isSwitchedOff)
      await stack.owner.must('POST', '/v1/control/killswitch/enable', { reason: 'A test.', scope });
    await until('the SDK to have it all', () => {
      const { policies: count, killSwitches } = andon.status();
      return (
        count === expected && killSwitches.some((each) => each.project === project.name) === isSwitchedOff
      );
    });

    const ids = await Promise.all(
      calls.map((each, index) =>
        decideThrice(project.name, boundary, { ...each, trace: each.trace + index }),
      ),
    );
    await andon.flush();
    for (const id of ids) {
      const [stream, check, sdk] = await until('three decisions', async () => {
        const { status, body } = await stack.owner.get(`/v1/traces/${id}`);
        const decisions = status === 200 && deciders.map((decider) => firstDecision(body, decider));
        return decisions?.every?.(isComplete) && decisions;
      });
      expect(check).toEqual(stream);
      expect(sdk).toEqual(stream);
      for (const { outcome } of stream.evaluations) outcomes.add(outcome);
    }
  });
  await fc.assert(property, { numRuns: 25, endOnFailure: true });
  expect([...outcomes]).toEqual(expect.arrayContaining(['fired', 'not_matched', 'dry_run']));

  await stack.settle();
  const events = await stack.decisions();
  expect(events.filter(({ decided_by, span_id }) => decided_by === 'stream' && span_id !== 'sent')).toEqual(
    [],
  );
  expect(new Set(events.map(({ event, id }) => event + id)).size).toBe(events.length);
}, 600_000);

test('a span that was decided inline is not decided when a tracer sends it again', async () => {
  const project = newProject(stack);
  await project.policy();
  const traceId = randomUUID();
  const ask = () => andon.guard({ input: 'q', project: project.name, traceId: randomUUID() }, () => 'bad');
  await until('the policy to be pushed', async () => (await ask()).outcome === 'withheld');
  await andon.guard({ input: 'q', project: project.name, traceId }, () => 'bad');
  await andon.flush();

  const { spans } = await project.judged(traceId);
  await project.send({ id: spans[0].id }, { id: traceId });
  await stack.settle();
  expect(await stack.decisions(traceId)).toMatchObject([
    { event: 'policy_evaluation', decided_by: 'sdk' },
    { event: 'action', decided_by: 'sdk' },
  ]);
});
