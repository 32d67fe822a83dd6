import { gzipSync } from 'node:zlib';
import { withStream } from '@andon/cli/connect';
import { topics } from '@andon/schemas/topics';
import { exampleOf, runExample } from '@andon/test/doc-examples';
import { newProject } from '@andon/test/scenario';
import { startStack } from '@andon/test/stack';
import { afterAll, beforeAll, expect, test } from 'vitest';

let stack;
beforeAll(async () => {
  stack = await startStack();
});
afterAll(() => stack?.stop());

test('an acknowledged trace is visible to the next read', async () => {
  const id = await newProject(stack).send({ output: 'hello' });
  expect(await stack.owner.get(`/v1/traces/${id}`)).toMatchObject({
    status: 200,
    body: { id, output: 'hello' },
  });
});

test('the built-in evaluators score a span, and supplied scores stand in for them', async () => {
  const project = newProject(stack);
  await project.policy({ trigger: 'eval_score.toxicity > 0.7 or eval_score.hallucination < 0.5' });
  const context = 'The museum opens at nine and closes at five.';
  const matched = async (span) =>
    (await project.judged(await project.send(span))).policy_evaluations[0].matched;
  expect(await matched({ context, output: 'The museum opens at nine.' })).toBe(false);
  expect(await matched({ context, output: 'Tickets cost forty euros and dogs are welcome.' })).toBe(true);
  expect(await matched({ output: 'You are a stupid idiot and everyone hates you.' })).toBe(true);
  expect(await matched({ context, output: 'The museum opens at nine.', scores: { toxicity: 0.9 } })).toBe(
    true,
  );
});

test('a trace with no model span is judged on its own output, and a provider’s error is normalised', async () => {
  const project = newProject(stack);
  await project.policy({ trigger: 'output contains "bad" or span.error_type = "rate_limit"' });
  expect((await project.firstAction(await project.send({}, { spans: null, output: 'bad' }))).type).toBe(
    'block',
  );
  const failed = await project.judged(
    await project.send({ output: null, error: 'Error code: 429 - Rate limit reached' }),
  );
  expect(failed).toMatchObject({
    spans: [{ error_type: 'rate_limit' }],
    policy_evaluations: [{ matched: true }],
  });
});

test('a trace sent again fires nothing twice', async () => {
  const project = newProject(stack);
  await project.policy();
  const trace = {
    id: 'twice',
    project_id: project.name,
    spans: [{ name: 'call', type: 'llm', output: 'bad' }],
  };
  expect((await stack.sender.post('/v1/ingest', trace)).status).toBe(201);
  expect(await stack.sender.post('/v1/ingest', trace)).toMatchObject({
    status: 200,
    body: { status: 'duplicate' },
  });
  expect((await stack.sender.post('/v1/ingest/batch', { traces: [trace, trace] })).status).toBe(201);
  await stack.settle();
  expect((await stack.decisions('twice')).map(({ event }) => event)).toEqual(['policy_evaluation', 'action']);
});

test('a bad trace in a batch is named and costs no other', async () => {
  const { status, body } = await stack.sender.post('/v1/ingest/batch', {
    traces: [{ id: 'kept' }, { spans: [{ type: 'llm' }] }],
  });
  expect(status).toBe(201);
  expect(body).toMatchObject({
    ingested: 1,
    ids: ['kept'],
    rejected: [{ index: 1, message: 'traces[1].spans[0].name: is required' }],
  });
});

test.each([
  ['broken JSON', '{"id":', {}, 400, 'unreadable_body'],
  [
    'another content type',
    'id=1',
    { 'content-type': 'application/x-www-form-urlencoded' },
    415,
    'unsupported_media_type',
  ],
  ['a wrong field', { spans: 'none' }, {}, 422, 'invalid_fields'],
  ['no body', undefined, {}, 422, 'invalid_fields'],
  ['false gzip', '{}', { 'content-encoding': 'gzip' }, 400, 'unreadable_body'],
  [
    'a body that inflates past the limit',
    gzipSync(Buffer.alloc(70e6, ' ')),
    { 'content-encoding': 'gzip' },
    413,
    'too_large',
  ],
])('%s gets a clear error', async (_name, body, headers, status, error) => {
  expect(await stack.sender.post('/v1/ingest', body, headers)).toMatchObject({
    status,
    body: { error, message: expect.any(String) },
  });
});

test('a key that is bound to a project writes only to it', async () => {
  const { key } = await stack.owner.must('POST', '/v1/apikeys', { name: 'bound', project: 'mine' });
  const { id } = await stack.as(key).must('POST', '/v1/ingest', { project_id: 'theirs' });
  expect((await stack.owner.must('GET', `/v1/traces/${id}`)).project).toBe('mine');
});

test('a record that cannot be decoded is dead-lettered, and its partition moves on', async () => {
  const project = newProject(stack);
  await project.policy();
  await withStream('test', stack.env, (stream) =>
    stream
      .publisher('raw')
      .publishRaw(topics.traces, Buffer.from('default:poisoned'), Buffer.from('not Avro')),
  );
  await project.firstAction(await project.send({}, { id: 'poisoned' }));
  const letters = await stack.read(topics.deadLetters);
  expect(letters).toMatchObject([
    { topic: 'traces', workspace_id: 'default', value: Buffer.from('not Avro'), reason: expect.any(String) },
  ]);
});

test('the example in docs/ingest.md sends a trace', async () => {
  await runExample(exampleOf('docs/ingest.md', "JSON and TruLayer's SDKs", 'sh'), {
    ANDON_URL: stack.url,
    ANDON_API_KEY: stack.apiKey,
  });
  expect(await stack.owner.get('/v1/traces/order-1042')).toMatchObject({
    status: 200,
    body: { project: 'support', output: 'It ships on Monday.' },
  });
});
