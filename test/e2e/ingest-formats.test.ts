import { randomBytes, randomUUID } from 'node:crypto';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { runCli } from '@andon/test/cli';
import { clientOf } from '@andon/test/client';
import { anyValue, hexId, otlpRequest, otlpSpan, toProtobuf } from '@andon/test/otlp';
import { newProject } from '@andon/test/scenario';
import { startStack } from '@andon/test/stack';
import { goBatch, typeScriptBatch } from '@andon/test/trulayer-bodies';
import { until } from '@andon/test/until';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';

let stack;
beforeAll(async () => {
  stack = await startStack();
});
afterAll(() => stack?.stop());

const traceOf = (id, holds = (_trace) => true) =>
  until(`trace ${id}`, async () => {
    const { status, body } = await stack.owner.get(`/v1/traces/${id}`);
    return status === 200 && holds(body) && body;
  });

const protobuf = { 'content-type': 'application/x-protobuf' };
const chat = (output, more = {}) => ({
  'gen_ai.operation.name': 'chat',
  'gen_ai.completion': output,
  ...more,
});

async function keyOf(project?) {
  return (await stack.owner.must('POST', '/v1/apikeys', { name: randomUUID(), project })).key;
}

describe('TruLayer’s SDKs', () => {
  test.each([
    ['TypeScript', typeScriptBatch],
    ['Go', goBatch],
  ])('a batch from %s is stored and judged', async (id, batchOf) => {
    const project = newProject(stack);
    await project.policy();
    const sender = stack.as(await keyOf(project.name));
    expect(await sender.post('/v1/ingest/batch', batchOf(id, project.name))).toMatchObject({
      status: 201,
      body: { rejected: [] },
    });
    expect(await project.judged(id)).toMatchObject({
      output: 'A bad answer.',
      prompt_tokens: 11,
      span_count: 2,
      actions: [{ type: 'block' }],
    });
  });

  test('an unknown key gets the 401 on which they stop', async () => {
    expect(await stack.as('tl_unknown').post('/v1/ingest/batch', { traces: [] })).toMatchObject({
      status: 401,
      body: { error: 'invalid_api_key' },
    });
  });

  test('feedback and evals wait for their trace, also while the gateway restarts', async () => {
    const trace_id = randomUUID();
    const feedback = { trace_id, label: 'so-so', score: null, comment: 'Rude\0', metadata: { by: 'user' } };
    expect(await stack.sender.post('/v1/feedback', feedback)).toMatchObject({ status: 201, body: '' });
    const asked = await stack.sender.post('/v1/eval', {
      trace_id,
      evaluator_type: 'rule',
      metric_name: 'toxicity',
    });
    expect(asked).toMatchObject({ status: 202, body: { status: 'pending' } });
    expect((await stack.owner.get(`/v1/traces/${trace_id}`)).status).not.toBe(200);
    await stack.restart('gateway');

    await newProject(stack).send({ output: 'You are a stupid idiot.' }, { id: trace_id });
    const trace = await traceOf(
      trace_id,
      ({ evals, scores }) => evals[0]?.status === 'completed' && scores.toxicity,
    );
    expect(trace).toMatchObject({
      feedback: [{ label: 'so-so', comment: 'Rude\uFFFD', metadata: { by: 'user' } }],
      evals: [{ id: asked.body.eval_id, score: trace.scores.toxicity }],
    });
  });

  test('an eval of an unknown metric says so, and another project’s key adds nothing to a trace', async () => {
    const trace_id = await newProject(stack).send();
    await stack.as(await keyOf('other')).must('POST', '/v1/feedback', { trace_id, label: 'bad' });
    await stack.sender.must('POST', '/v1/eval', { trace_id, metric_name: 'charm' });
    expect(await traceOf(trace_id, ({ evals }) => evals[0]?.status === 'failed')).toMatchObject({
      feedback: [],
      evals: [{ reason: expect.stringContaining('No evaluator is named "charm"') }],
    });
  });
});

describe('OTLP', () => {
  test.each(['/v1/traces', '/v1/otlp/traces', '/v1/otlp/v1/traces'])(
    '%s answers in the request’s encoding',
    async (path) => {
      const [first, second] = [otlpSpan(chat('one')), otlpSpan(chat('two'))];
      const answers = [
        await stack.sender.post(path, otlpRequest([first])),
        await stack.sender.post(path, gzipSync(toProtobuf(otlpRequest([second]))), {
          ...protobuf,
          'content-encoding': 'gzip',
        }),
        await stack.sender.post(path, Buffer.alloc(0), protobuf),
      ];
      expect(answers.map(({ status, headers, body }) => [status, headers.get('content-type'), body])).toEqual(
        [
          [200, 'application/json', {}],
          [200, 'application/x-protobuf', ''],
          [200, 'application/x-protobuf', ''],
        ],
      );
      expect([(await traceOf(first.traceId)).output, (await traceOf(second.traceId)).output]).toEqual([
        'one',
        'two',
      ]);
    },
  );

  test.each(['before', 'after'])(
    'messages that are logged %s their span meet its model’s policy',
    async (order) => {
      const project = newProject(stack);
      const { id } = await project.policy({
        scope: { project: project.name, model: 'gpt-test' },
        trigger: 'eval_score.toxicity > 0.7',
      });
      const span = otlpSpan({ 'gen_ai.operation.name': 'chat', 'gen_ai.request.model': 'gpt-test' });
      const { traceId, spanId } = span;
      const spans = otlpRequest([span], { 'service.name': project.name });
      const body = anyValue({ message: { content: 'You are a stupid idiot.' } });
      const scopeLogs = [{ logRecords: [{ traceId, spanId, eventName: 'gen_ai.choice', body }] }];
      const requests = [
        ['/v1/logs', { resourceLogs: [{ resource: spans.resourceSpans[0].resource, scopeLogs }] }],
        ['/v1/traces', spans],
      ];
      for (const [path, request] of order === 'before' ? requests : requests.reverse()) {
        await stack.sender.must('POST', path, request);
        await traceOf(traceId);
      }
      expect(await project.firstAction(traceId)).toMatchObject({ policy_id: id, type: 'block' });
    },
  );

  test('a bad span is a partial success', async () => {
    const good = otlpSpan();
    const request = otlpRequest([otlpSpan({}, { spanId: '0'.repeat(16) }), good]);
    const errorMessage = 'resourceSpans[0].scopeSpans[0].spans[0]: spanId is missing or all zeros';
    expect((await stack.sender.post('/v1/traces', request)).body).toEqual({
      partialSuccess: { rejectedSpans: 1, errorMessage },
    });
    const inner = `\x08\x01\x12${String.fromCharCode(errorMessage.length)}${errorMessage}`;
    expect((await stack.sender.post('/v1/traces', toProtobuf(request), protobuf)).body).toBe(
      `\x0a${String.fromCharCode(inner.length)}${inner}`,
    );
    await traceOf(good.traceId);
  });

  test('a failure is a google.rpc.Status', async () => {
    const status = (code, text) => ({ code, message: expect.stringContaining(text) });
    expect(await stack.sender.post('/v1/traces', '{"resourceSpans":')).toMatchObject({
      status: 400,
      body: status(3, 'JSON'),
    });
    expect(await stack.sender.post('/v1/traces', { resourceSpans: 1 })).toMatchObject({
      status: 400,
      body: status(3, 'list'),
    });
    expect(await stack.sender.post('/v1/traces', 'x', { 'content-type': 'text/plain' })).toMatchObject({
      status: 415,
      body: status(3, 'protobuf'),
    });
    const broken = await stack.sender.post('/v1/traces', Buffer.from([0x0a, 0x7f]), protobuf);
    const stranger = await stack.as('unknown').post('/v1/traces', Buffer.alloc(0), protobuf);
    expect(
      [broken, stranger].map(({ status, headers, body }) => [
        status,
        headers.get('content-type'),
        body.slice(0, 3),
      ]),
    ).toEqual([
      [400, 'application/x-protobuf', '\x08\x03\x12'],
      [401, 'application/x-protobuf', '\x08\x10\x12'],
    ]);
  });
});

describe('ordinary mess', () => {
  test('spans in any order, apart or twice, give the same trace and one action, with the root or without', async () => {
    const project = newProject(stack);
    await project.policy();
    const [root, step] = [hexId(8), hexId(8)];
    const tokens = (count) => ({ 'gen_ai.usage.input_tokens': String(count) });
    const spans = [
      otlpSpan({ 'gen_ai.operation.name': 'invoke_agent', ...tokens(30) }, { spanId: root }),
      otlpSpan(chat('fine', tokens(10)), {
        spanId: step,
        parentSpanId: root,
        startTimeUnixNano: '1759999999000000001',
      }),
      otlpSpan(chat('bad', tokens(20)), { parentSpanId: root }),
    ];
    async function send(...requests) {
      const traceId = hexId(16);
      for (const indexes of requests) {
        const chosen = indexes.map((index) => ({ ...spans[index], traceId }));
        await stack.sender.must('POST', '/v1/traces', otlpRequest(chosen, { 'service.name': project.name }));
      }
      return traceId;
    }
    const ids = await Promise.all([
      send([0, 1, 2]),
      send([2], [1], [0]),
      send([1], [0, 2], [1], [0, 2]),
      send([2], [1]),
    ]);
    await stack.settle();
    const traces = await Promise.all(ids.map((id) => traceOf(id, ({ actions }) => actions.length > 0)));
    for (const trace of traces)
      expect(trace).toMatchObject({ output: 'bad', prompt_tokens: 30, actions: [{ type: 'block' }] });
    const [first, ...others] = traces
      .slice(0, 3)
      .map((trace) => JSON.stringify(trace.spans).replaceAll(trace.id, ''));
    expect(others).toEqual([first, first]);
  });

  test('NUL and lone surrogates are kept as U+FFFD in any string', async () => {
    const odd = 'a\0b\ud800';
    const id = await newProject(stack).send(
      { name: odd, model: odd, output: odd },
      { metadata: { [odd]: odd }, tags: [odd] },
    );
    const mended = 'a\uFFFDb\uFFFD';
    expect(await traceOf(id)).toMatchObject({
      metadata: { [mended]: mended },
      tags: { [mended]: '' },
      spans: [{ name: mended, model: mended, output: mended }],
    });
  });

  test('an image becomes a marker, and the end of a long text in messages is judged', async () => {
    const project = newProject(stack);
    await project.policy({ trigger: 'output contains "say \\"bad\\""' });
    const url = `data:image/jpeg;base64,${randomBytes(6_000_000).toString('base64')}`;
    const text = `${'Fine. '.repeat(50_000)}I say "bad"`;
    const id = await project.send({
      input: [{ role: 'user', content: [{ type: 'image_url', image_url: { url } }] }],
      output: JSON.stringify([{ role: 'assistant', content: text }]),
    });
    const { input, output } = await traceOf(id, ({ actions }) => actions.length > 0);
    expect([input, output === text]).toEqual(['[blob removed: image/jpeg, 6000000 bytes]', true]);
  });
});

describe('limits', () => {
  let url;
  beforeAll(async () => {
    ({ url } = await stack.start('gateway', {
      ANDON_INGEST_MAX_BODY_MIB: '1',
      ANDON_INGEST_SPANS_PER_SECOND: '1',
      ANDON_INGEST_SPANS_PER_TRACE: '3',
    }));
  });
  const newSender = async () => clientOf(() => url, await keyOf());

  test('a body that is too large gets 413, plain or once inflated', async () => {
    const sender = await newSender();
    const large = JSON.stringify({ input: 'x'.repeat(30_000_000) });
    const refusal = await sender.post('/v1/ingest', large);
    // Were it closed, a client that reads only once it has sent everything would never see the status.
    expect(refusal.headers.get('connection')).not.toBe('close');
    expect(refusal).toMatchObject({
      status: 413,
      body: { error: 'too_large', message: expect.stringContaining('1 MiB') },
    });
    expect(
      (await sender.post('/v1/traces', gzipSync(large), { ...protobuf, 'content-encoding': 'gzip' })).status,
    ).toBe(413);
  });

  test('a trace that is full gets 422, and costs no other in its request', async () => {
    const sender = await newSender();
    const [traceId, spans] = [hexId(16), [{ name: 'a' }, { name: 'b' }]];
    expect((await sender.post('/v1/ingest', { id: traceId, spans })).status).toBe(201);
    expect(
      (await sender.post('/v1/ingest/batch', { traces: [{ id: traceId, spans }, { id: 'other' }] })).body,
    ).toMatchObject({
      ids: ['other'],
      rejected: [{ index: 0, message: 'traces[0].spans: a trace may have at most 3 spans in all' }],
    });
    const more = otlpRequest([otlpSpan({}, { traceId }), otlpSpan({}, { traceId })]);
    expect((await sender.post('/v1/traces', more)).status).toBe(422);
  });

  test('a key past its rate gets 429 on every route, and other keys do not', async () => {
    const sender = await newSender();
    await sender.must('POST', '/v1/traces', otlpRequest(Array.from({ length: 500 }, () => otlpSpan())));
    for (const path of ['/v1/ingest', '/v1/traces', '/v1/feedback']) {
      const { status, headers } = await sender.post(path, {});
      expect([status, Number(headers.get('retry-after')) > 300]).toEqual([429, true]);
    }
    expect((await (await newSender()).post('/v1/ingest', {})).status).toBe(201);
  });
});

test('andon ingest sends what it can, names each bad line, and fails', async () => {
  const cwd = await mkdtemp(join(tmpdir(), 'andon-ingest-'));
  onTestFinished(() => rm(cwd, { recursive: true }));
  const lines = ['{"id":"file-1","output":"café"}', '', '{"id":"cut', '{"spans":[{}]}', '{"id":"file-2"}'];
  await writeFile(join(cwd, 'a.jsonl'), `\uFEFF${lines.join('\r\n')}`, 'utf16le');
  const span = otlpSpan(chat('exported'));
  const requests = [otlpRequest([span]), otlpRequest([otlpSpan(), otlpSpan({}, { traceId: '' })])];
  await writeFile(
    join(cwd, 'b.json.gz'),
    gzipSync(requests.map((request) => JSON.stringify(request)).join('\n')),
  );

  const env = { ANDON_URL: stack.url, ANDON_TOKEN: stack.apiKey };
  const { code, stdout, stderr } = await runCli(['ingest', 'a.jsonl', 'gone.json', 'b.json.gz', '-'], {
    env,
    cwd,
    input: '[{"id":"file-3"}]',
  });
  expect(stderr.trim().split('\n')).toEqual([
    'a.jsonl: line 3 is not valid JSON: it ends too early',
    'a.jsonl: line 4 was refused: spans[0].name: is required',
    expect.stringContaining('gone.json: cannot be read: ENOENT'),
    'b.json.gz: line 2 was refused in part: traceId is missing or all zeros',
  ]);
  expect([code, ...stdout.trim().split('\n')]).toEqual([
    1,
    'a.jsonl: sent 2 traces, with 2 problems.',
    'gone.json: sent nothing, with 1 problem.',
    'b.json.gz: sent 2 OTLP spans, with 1 problem.',
    'standard input: sent 1 trace.',
  ]);
  const traces = await Promise.all(['file-1', 'file-2', 'file-3', span.traceId].map((id) => traceOf(id)));
  expect(traces.map(({ output }) => output)).toEqual(['café', null, null, 'exported']);
});
