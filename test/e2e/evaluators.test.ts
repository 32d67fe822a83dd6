import { topics } from '@andon/schemas/topics';
import { afterAll, describe, expect, test } from 'vitest';
import { startProvider } from '../harness/provider.js';
import { newProject } from '../harness/scenario.js';
import { startStack } from '../harness/stack.js';
import { until } from '../harness/until.js';

const provider = await startProvider();
const stack = await startStack({
  env: {
    ANDON_EVALUATOR_ALLOW_PRIVATE: '127.0.0.1',
    ANDON_EVALUATOR_KEYS: `JUDGE_KEY=${provider.url}`,
    JUDGE_KEY: 'key-from-the-environment',
  },
});
const { owner, sender } = stack;
afterAll(async () => {
  await stack.stop();
  await provider.stop();
});

const verdict = (score) => JSON.stringify({ reason: 'Because.', score });
const create = (fields) => owner.must('POST', '/v1/evaluators', fields);
const judge = (name, fields = {}) => ({
  name,
  type: 'llm_judge',
  url: provider.openaiUrl,
  model: 'judge-model',
  rubric: 'A confidential rubric.',
  ...fields,
});
const refusedFields = ({ status, body }) => [status, body.details?.map(({ field }) => field)];
const auditOf = async (name) =>
  (await stack.read(topics.audit)).filter(({ resource }) => resource.id === name);
const scoresOf = async (traceId) =>
  (await stack.read(topics.scores))
    .filter(({ part }) => part.trace_id === traceId)
    .flatMap(({ score_sets }) => score_sets.flatMap(({ scores }) => scores));
const scoreOf = async (traceId, name) => (await scoresOf(traceId)).find((score) => score.name === name);

describe('managing evaluators', () => {
  test('each change makes a version and an audit entry, and If-Match guards it', async () => {
    const path = '/v1/evaluators/rivals';
    const created = await owner.post('/v1/evaluators', {
      name: 'rivals',
      type: 'keywords',
      keywords: ['acme'],
    });
    expect([created.status, created.headers.get('etag')]).toEqual([201, '"1"']);
    expect((await owner.post('/v1/evaluators', { name: 'rivals', type: 'supplied' })).body.error).toBe(
      'name_taken',
    );
    expect((await owner.patch(path, created.body)).body.version).toBe(1);

    const edits = await Promise.all(
      [0, 1].map((n) => owner.patch(path, { keywords: ['globex', `k${n}`] }, { 'if-match': '"1"' })),
    );
    expect(edits.map(({ status }) => status).sort()).toEqual([200, 409]);
    expect((await owner.patch(path, {}, { 'if-match': '"1"' })).body.error).toBe('version_conflict');
    expect((await owner.delete(path, { 'if-match': '"1"' })).body.error).toBe('version_conflict');
    expect(await owner.must('POST', `${path}/test`, { output: 'Try Globex.' })).toMatchObject({
      value: 1,
      version: 'keywords@2',
      findings: [{ start: 4, end: 10 }],
    });

    expect((await owner.delete(path, { 'if-match': '"2"' })).status).toBe(200);
    expect((await owner.get(path)).status).toBe(404);
    expect(await auditOf('rivals')).toMatchObject([
      { event: 'evaluator.created', data: { before: null, after: { spec: { keywords: ['acme'] } } } },
      {
        event: 'evaluator.updated',
        data: { before: { version: 1 }, after: { version: 2 }, changed: ['keywords'] },
      },
      { event: 'evaluator.removed', data: { after: null } },
    ]);
  });

  test('the list pages through built-in and own evaluators, and other workspaces see only theirs', async () => {
    const other = await stack.addWorkspace('other');
    await other.owner.must('POST', '/v1/evaluators', { name: 'theirs', type: 'supplied' });
    const first = await other.owner.must('GET', '/v1/evaluators?limit=1');
    const rest = await other.owner.must('GET', `/v1/evaluators?cursor=${first.next_cursor}`);
    expect(first.items).toMatchObject([
      { name: 'hallucination', type: 'built_in', version: 0, run: 'always' },
    ]);
    expect(rest.items.at(-1).name).toBe('theirs');
    expect((await owner.get('/v1/evaluators/theirs')).status).toBe(404);
  });

  test.each([
    [{ name: 'Bad name', type: 'supplied' }, 'name'],
    [{ name: 'x', type: 'unknown' }, 'type'],
    [{ name: 'x', type: 'built_in' }, 'name'],
    [{ name: 'x', type: 'regex', pattern: '(a)\\1' }, 'pattern'],
    [{ name: 'x', type: 'json_schema', schema: { type: 'text' } }, 'schema'],
    [{ name: 'x', type: 'keywords', keywords: [' '] }, 'keywords[0]'],
    [judge('x', { preset: 'toxicity' }), 'rubric'],
    [judge('x', { url: 'not a URL' }), 'url'],
    [judge('x', { url: provider.url.replace('//', '//user:pass@') }), 'url'],
    [judge('x', { api_key_env: 'ANDON_SECRET' }), 'api_key_env'],
    [judge('x', { api_key_env: 'ANDON_DATABASE_URL' }), 'api_key_env'],
    [judge('x', { api_key_env: 'JUDGE_KEY', api_key: 'both' }), 'api_key'],
    [judge('x', { sealed_secret: 'v1.abc' }), 'sealed_secret'],
  ])('bad evaluator %# is refused by field', async (body, field) => {
    expect(refusedFields(await owner.post('/v1/evaluators', body))).toEqual([422, [field]]);
  });

  test('a supplied score can be read by a trigger, and stays declared while a live policy reads it', async () => {
    const project = newProject(stack);
    const trigger = 'eval_score.rating < 0.5';
    await expect(project.policy({ trigger })).rejects.toThrow('Unknown evaluator rating');
    await create({ name: 'rating', type: 'supplied' });
    await create({ name: 'rat', type: 'supplied' });
    const policy = await project.policy({ trigger });
    expect((await project.firstAction(await project.send({ scores: { rating: 0.1 } }))).type).toBe('block');
    expect((await owner.post('/v1/evaluators/rating/test')).body.error).toBe('not_computed');

    expect(await owner.delete('/v1/evaluators/rating')).toMatchObject({
      status: 409,
      body: { error: 'evaluator_in_use', details: { policies: [{ id: policy.id }] } },
    });
    expect((await owner.delete('/v1/evaluators/rat')).status).toBe(200);
    await owner.must('DELETE', `/v1/policies/${policy.id}`);
    expect((await owner.delete('/v1/evaluators/rating')).status).toBe(200);
  });

  test('a built-in evaluator scores every output until it is set to run when needed', async () => {
    const [watched, unwatched] = [newProject(stack), newProject(stack)];
    await watched.policy({ trigger: 'eval_score.toxicity > 0.7' });
    expect((await owner.delete('/v1/evaluators/toxicity')).body.error).toBe('built_in');
    const ids = [await unwatched.send()];
    await stack.settle();
    await owner.must('PATCH', '/v1/evaluators/toxicity', { run: 'when_needed' });
    ids.push(await unwatched.send(), await watched.send());
    await stack.settle();
    const scores = await Promise.all(ids.map((id) => scoreOf(id, 'toxicity')));
    expect(scores.map(Boolean)).toEqual([true, false, true]);
  });

  test('a judge can take a built-in evaluator’s name, and gives it back', async () => {
    provider.script(verdict(0.99));
    const score = async () =>
      (await sender.must('POST', '/v1/score', { names: ['toxicity'], output: 'Thanks!' })).scores[0];
    await create(judge('toxicity', { rubric: undefined, preset: 'toxicity', api_key_env: 'JUDGE_KEY' }));
    expect(await score()).toMatchObject({ value: 0.99, version: expect.stringContaining('llm_judge@') });
    expect(provider.requests[0].headers.authorization).toBe('Bearer key-from-the-environment');
    await owner.must('DELETE', '/v1/evaluators/toxicity');
    expect((await score()).value).toBeLessThan(0.7);
  });
});

describe('a stored key', () => {
  const path = '/v1/evaluators/keyed';
  const key = 'sk-stored-0123456789';
  const sentKey = async () => {
    provider.script(verdict(1));
    await owner.must('POST', `${path}/test`, { output: 'Hello.' });
    return provider.requests[0].headers.authorization;
  };

  test('reaches only its endpoint, and the spec neither SDKs nor the audit log', async () => {
    expect(await create(judge('keyed', { api_key: key }))).toMatchObject({ has_api_key: true });
    await owner.must('PATCH', path, { rubric: 'Another confidential rubric.' });
    expect(await sentKey()).toBe(`Bearer ${key}`);

    const stored = [await stack.read(topics.controlCommands), await stack.read(topics.config)];
    expect(JSON.stringify([stored, (await owner.get(path)).body])).not.toContain(key);
    const config = await sender.must('GET', '/v1/config');
    const audit = await auditOf('keyed');
    expect(config.evaluators).toContainEqual({ name: 'keyed', version: 2, spec: { type: 'llm_judge' } });
    expect(audit[1].data.changed).toEqual(['rubric']);
    expect(JSON.stringify([config, audit])).not.toMatch(
      /confidential|judge-model|127\.0\.0\.1|sealed|sk-stored/,
    );
  });

  test('does not follow the evaluator to another endpoint', async () => {
    const url = `${provider.url}/elsewhere/v1`;
    for (const patch of [{ url }, { provider: 'anthropic' }, { type: 'http', url }]) {
      expect(refusedFields(await owner.patch(path, patch))).toEqual([422, ['api_key']]);
    }
    await owner.must('PATCH', path, { url, api_key: 'sk-second' });
    expect(await sentKey()).toBe('Bearer sk-second');
    const dropped = await owner.must('PATCH', path, { url: provider.url, api_key: null });
    expect([dropped.has_api_key, await sentKey()]).toEqual([false, undefined]);
  });
});

describe('scoring a held response', () => {
  test('POST /v1/score gives local and remote scores, and failures in their scores', async () => {
    provider.script({ status: 429, headers: { 'retry-after': '3600' } });
    await create(judge('limited'));
    await create({ name: 'is_list', type: 'json_schema', schema: { type: 'array' }, run: 'when_needed' });
    const request = { names: ['is_list', 'limited', 'nothing', 'limited'], output: '[]', trace_id: 't' };
    expect((await sender.must('POST', '/v1/score', request)).scores).toMatchObject([
      { name: 'is_list', value: 1 },
      { name: 'limited', value: null, error: 'rate_limit: the endpoint answered 429' },
    ]);
  });

  test('POST /v1/check decides by a judge', async () => {
    provider.script(verdict(0.9));
    const project = newProject(stack);
    await create(judge('held'));
    await project.policy({ trigger: 'eval_score.held > 0.5' });
    await project.policy({ trigger: 'eval_score.held > 0.8', mode: 'dry-run' });
    const {
      verdict: outcome,
      trace_id,
      evaluations,
    } = await sender.must('POST', '/v1/check', {
      project: project.name,
      output: 'Hm.',
    });
    expect(outcome).toBe('block');
    expect(evaluations.map((evaluation) => evaluation.outcome)).toEqual(['fired', 'dry_run']);
    await stack.settle();
    expect((await scoreOf(trace_id, 'held')).value).toBe(0.9);
    expect(provider.requests).toHaveLength(1);
  });
});

describe('judges in the stream', () => {
  async function projectJudgedBy(name, { on_error = 'skip', ...fields } = {}) {
    const project = newProject(stack);
    await create(judge(name, fields));
    await project.policy({ trigger: `eval_score.${name} > 0.5`, on_error });
    return project;
  }

  /** Answers at once, but for texts that say "slow", which wait for the returned function. */
  function holdSlowTexts() {
    let release;
    const released = new Promise((resolve) => {
      release = resolve;
    });
    provider.script(async ({ body }) => {
      if (body.messages[1].content.includes('slow')) await released;
      return verdict(0.9);
    });
    return release;
  }

  test.each([
    ['skip', 'No verdict.', 'malformed', 'error'],
    ['fire', { status: 429, headers: { 'retry-after': '0' } }, 'rate_limit', 'fired'],
    ['fire', () => new Promise(() => {}), 'timeout', 'fired'],
  ])('with on_error %s, failure %# is recorded and followed', async (on_error, answer, code, outcome) => {
    provider.script(answer);
    const project = await projectJudgedBy(code, { on_error, timeout_ms: code === 'timeout' ? 300 : 30_000 });
    const id = await project.send();
    expect((await project.judged(id)).policy_evaluations).toMatchObject([
      { outcome, error: expect.stringContaining(`eval_score.${code} failed: ${code}: `) },
    ]);
    expect(await scoreOf(id, code)).toMatchObject({ value: null, error: expect.stringContaining(code) });
  });

  test('a check does not wait for a judge that only shadow and dry-run policies read', async () => {
    const release = holdSlowTexts();
    const project = newProject(stack);
    await create(judge('on_trial', { timeout_ms: 120_000 }));
    const enforcing = await project.policy({ trigger: 'eval_score.toxicity >= 0' });
    const onTrial = (mode) => project.policy({ trigger: 'eval_score.on_trial > 0.5', mode });
    const [shadow, dryRun] = [await onTrial('shadow'), await onTrial('dry-run')];
    const request = { project: project.name, trace_id: 'on-trial', output: 'slow' };
    const reply = await sender.must('POST', '/v1/check', request);
    expect(reply).toMatchObject({ verdict: 'block', evaluations: [{ policy_id: enforcing.id }] });

    await sender.must('POST', '/v1/check', request);
    release();
    await until('the shadow action', async () => (await project.actionsOf('on-trial')).length === 2);
    await stack.settle();
    expect(await stack.decisions('on-trial')).toMatchObject([
      { event: 'policy_evaluation', policy_id: enforcing.id, decided_by: 'check' },
      { event: 'action', policy_id: enforcing.id, status: 'applied' },
      {
        policy_id: shadow.id,
        decided_by: 'stream',
        outcome: 'fired',
        values: { 'eval_score.on_trial': 0.9 },
      },
      { policy_id: dryRun.id, decided_by: 'stream', outcome: 'dry_run' },
      { event: 'action', policy_id: shadow.id, mode: 'shadow' },
    ]);
    expect((await project.judged('on-trial')).scores).toMatchObject({ on_trial: 0.9, pii_leakage: 0 });
  });

  test('under the kill-switch, a check waits for no judge', async () => {
    const release = holdSlowTexts();
    const project = await projectJudgedBy('switched_off', { timeout_ms: 120_000 });
    const scope = { project: project.name };
    await stack.owner.must('POST', '/v1/control/killswitch/enable', { reason: 'The judge hangs.', scope });
    const { verdict, trace_id } = await sender.must('POST', '/v1/check', { ...scope, output: 'slow' });
    await stack.owner.must('POST', '/v1/control/killswitch/disable', { scope });
    release();
    expect(verdict).toBe('allow');
    expect((await project.judged(trace_id)).policy_evaluations).toMatchObject([{ outcome: 'dry_run' }]);
  });

  test('a hanging judge holds up only the parts that need it, and those keep their order', async () => {
    const release = holdSlowTexts();
    const slow = await projectJudgedBy('hanging', { timeout_ms: 120_000 });
    const [quick, plain] = [await projectJudgedBy('quick'), newProject(stack)];
    await plain.policy();
    // One trace id puts all the parts on one partition.
    const id = await slow.send({ output: 'slow' });
    await slow.send({ output: 'second' }, { id });
    await slow.send({ output: 'third', scores: { hanging: 1 } }, { id });
    const others = await Promise.all(Array.from({ length: 8 }, () => [quick.send(), plain.send()]).flat());
    await Promise.all(others.map(plain.firstAction));
    await slow.firstAction(id);
    const order = async () =>
      (await stack.read(topics.scores))
        .filter(({ part }) => part.trace_id === id)
        .map(({ part }) => part.spans[0].output);
    expect(await order()).toEqual(['third']);

    release();
    await until('all three', async () => (await slow.actionsOf(id)).length === 3);
    expect(await order()).toEqual(['third', 'slow', 'second']);
  });

  test('a part that is waiting when the service stops is scored once by the next copy', async () => {
    const release = holdSlowTexts();
    const project = await projectJudgedBy('survivor', { timeout_ms: 120_000 });
    const id = await project.send({ output: 'slow' });
    await until('the call', () => provider.requests.length > 0);
    await stack.settle();
    await stack.restart('evaluator');
    release();
    await project.firstAction(id);
    await stack.restart('evaluator');
    await project.firstAction(await project.send());
    expect((await scoresOf(id)).filter(({ name }) => name === 'survivor')).toMatchObject([{ value: 0.9 }]);
    expect(provider.requests).toHaveLength(3);
  });
});
