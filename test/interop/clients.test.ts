import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { withStream } from '@andon/cli/connect';
import { topics } from '@andon/schemas/topics';
import { startProvider } from '@andon/test/provider';
import { startStack } from '@andon/test/stack';
import { until } from '@andon/test/until';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { folder, python } from './install.js';

const answer = 'That is nonsense, chéri.';
const answers = {
  answer,
  stream: answer,
  tool: { toolCalls: [{ name: 'refund', arguments: { amount: 900 } }] },
  fail: { status: 429, text: 'Rate limit reached for gpt-test.' },
};

// One set of policies for every client.
const policies = [
  { name: 'rude', trigger: 'output contains "nonsense, chéri" or output contains "nonsense. That"' },
  { name: 'throttled', trigger: 'span.error_type = "rate_limit"', action: { type: 'retry' } },
  {
    name: 'large refund',
    trigger: 'operation.name = "refund" and operation.arguments.amount > 500',
    boundary: 'operation',
  },
  {
    name: 'one model',
    trigger: 'input contains "never said"',
    boundary: 'input',
    scope: { model: 'gpt-test' },
  },
];

let stack;
let provider;
beforeAll(async () => {
  provider = await startProvider(({ body }) => answers[body.messages.at(-1).content]);
  stack = await startStack({ services: ['gateway', 'control', 'evaluator', 'policy', 'hitl', 'projector'] });
  for (const policy of policies)
    await stack.owner.must('POST', '/v1/policies', { action: { type: 'block', text: 'No.' }, ...policy });
});
afterAll(() => Promise.all([stack?.stop(), provider?.stop()]));

/** A client inherits no variable, so that no proxy or OTEL_ setting can send it anywhere but here. */
async function runClient(script, project, ...args) {
  const { ANDON_KAFKA_BROKERS, ANDON_SCHEMA_REGISTRY_URL, ANDON_TOPIC_PREFIX } = stack.env;
  const env = {
    ANDON_URL: stack.url,
    ANDON_API_KEY: stack.apiKey,
    PROVIDER_URL: provider.openaiUrl,
    PROJECT: project,
    ANDON_KAFKA_BROKERS,
    ANDON_SCHEMA_REGISTRY_URL,
    ANDON_TOPIC_PREFIX,
  };
  const program = script.endsWith('.py') ? python : process.execPath;
  const { stdout } = await promisify(execFile)(program, [join(folder, 'clients', script), ...args], { env });
  return JSON.parse(stdout.trim().split('\n').at(-1));
}

const traceWhere = (id, what, holds) =>
  until(what, async () => {
    const { status, body } = await stack.owner.get(`/v1/traces/${id}`);
    return status === 200 && holds(body) && body;
  });

const withAction = (id) => traceWhere(id, 'an action', ({ actions }) => actions.length > 0);
const firedOn = ({ actions }) => actions.map(({ policy_name }) => policy_name);

test.concurrent.for([
  ['otel.js', 'official', 'json'],
  ['otel.js', 'openllmetry', 'protobuf'],
  ['otel.js', 'openinference', 'protobuf'],
  ['otel.js', 'vercel', 'json'],
  ['otel.js', 'vercel-legacy', 'protobuf'],
  ['otel.py', 'official', 'protobuf'],
  ['otel.py', 'official-logs', 'protobuf'],
  ['otel.py', 'openllmetry', 'protobuf'],
  ['otel.py', 'openinference', 'protobuf'],
])('%s with %s over %s fires the same policies', async ([script, instrumentation, encoding], { expect }) => {
  const project = `${script} ${instrumentation}`;
  const ids = await runClient(script, project, instrumentation, encoding);
  const isNodeTraceloop = project === 'otel.js openllmetry';

  for (const id of [ids.answer, ids.stream]) {
    const trace = await withAction(id);
    expect(firedOn(trace)).toEqual(['rude']);
    expect(trace).toMatchObject({
      project,
      environment: 'staging',
      model: 'gpt-test',
      input: `Be brief.\n\n${id === ids.answer ? 'answer' : 'stream'}`,
      output: answer,
      error_type: null,
    });
    const { metadata } = trace.spans.find(({ type, input }) => type === 'llm' && input);
    expect(metadata['andon.turns'].map(({ role }) => role)).toEqual(['system', 'user']);
    await traceWhere(id, 'the model’s policy', ({ policy_evaluations }) =>
      policy_evaluations.some(({ policy_name }) => policy_name === 'one model'),
    );
    // Traceloop's Node package does not read a stream's usage.
    if (!isNodeTraceloop || id === ids.answer)
      expect([trace.prompt_tokens, trace.completion_tokens]).toEqual([11, 7]);
  }

  const toolTrace = await traceWhere(ids.tool, 'the tool call', () => true);
  expect(toolTrace.output).toBe('refund({"amount":900})');
  // Only the AI SDK runs tools itself.
  if (instrumentation.startsWith('vercel'))
    expect(firedOn(await withAction(ids.tool))).toEqual(['large refund']);

  // Traceloop's Node package exports no span for a call that fails.
  if (!isNodeTraceloop) expect(firedOn(await withAction(ids.fail))).toEqual(['throttled']);
});

test.concurrent('TruLayer’s Python SDK works with only its endpoint changed', async () => {
  const result = await runClient('trulayer_app.py', 'trulayer');
  expect(result.eval).toEqual(expect.any(String));
  const trace = await traceWhere(
    result.answer,
    'an action and the eval',
    ({ actions, evals }) => actions.length > 0 && evals[0]?.status === 'completed',
  );
  expect(trace).toMatchObject({
    project: 'trulayer',
    session_id: 'session-1',
    tags: { beta: '' },
    metadata: { tier: 'gold' },
    output: answer,
    prompt_tokens: 11,
    actions: [{ policy_name: 'rude' }],
    feedback: [{ label: 'bad', score: null, comment: 'Rude.' }],
    evals: [{ id: result.eval, metric_name: 'toxicity', score: trace.scores.toxicity }],
  });
  expect(firedOn(await withAction(result.fail))).toEqual(['throttled']);
  expect((await traceWhere(result.last, 'the backlog', () => true)).tags).toEqual({ number: '249' });
  expect(result.warnings).toContainEqual(expect.stringContaining('halting trace submission'));
});

test.concurrent('confluent-kafka produces with every codec and reads the decisions', async () => {
  const { actions, partitions } = await runClient('kafka_app.py', 'direct');
  for (const codec of ['gzip', 'snappy', 'lz4', 'zstd']) {
    expect(actions[codec]).toMatchObject({
      project: 'direct',
      policy_name: 'rude',
      type: 'block',
      decided_by: 'stream',
    });
    expect((await traceWhere(codec, 'the trace', () => true)).output).toBe('That is nonsense. '.repeat(200));
  }
  await withStream('test', stack.env, async (stream) => {
    for (const [key, partition] of Object.entries(partitions))
      expect(await stream.partitionOf(topics.traces, key)).toBe(partition);
  });
});
