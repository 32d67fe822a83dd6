import { newProject } from '@andon/test/scenario';
import { startStack } from '@andon/test/stack';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';

const path = '/v1/control/killswitch';
let stack;
beforeAll(async () => {
  stack = await startStack();
});
afterEach(() => stack.owner.must('POST', `${path}/disable`));
afterAll(() => stack?.stop());

const engage = (scope) =>
  stack.owner.must('POST', `${path}/enable`, { reason: 'Too many false alarms', scope });
const evaluationOf = async (project, trace) =>
  (await project.judged(await project.send({}, trace))).policy_evaluations[0];

test('turns enforcement into dry-run for the very next trace, until it is released', async () => {
  const project = newProject(stack);
  await project.policy();
  expect((await engage()).active).toBe(true);
  const spared = await project.judged(await project.send());
  expect(spared.policy_evaluations).toMatchObject([
    { matched: true, mode: 'enforce', effective_mode: 'dry-run', outcome: 'dry_run' },
  ]);
  expect(spared.actions).toEqual([]);
  expect((await stack.owner.must('POST', `${path}/disable`, { reason: 'Fixed' })).active).toBe(false);
  expect((await evaluationOf(project)).outcome).toBe('fired');
});

test('holds only within its scope, which the audit entry names', async () => {
  const [inside, outside] = [newProject(stack), newProject(stack)];
  await Promise.all([inside.policy(), outside.policy()]);
  const scope = { project: inside.name, environment: 'production' };
  await engage(scope);
  expect((await evaluationOf(inside, { environment: 'production' })).outcome).toBe('dry_run');
  expect((await evaluationOf(inside, { environment: 'staging' })).outcome).toBe('fired');
  expect((await evaluationOf(outside, { environment: 'production' })).outcome).toBe('fired');
  const { items } = await stack.owner.must('GET', '/v1/audit?limit=1');
  expect(items).toMatchObject([
    { event: 'killswitch.engaged', data: { scope, reason: 'Too many false alarms' } },
  ]);
});

test('leaves shadow policies running and pending reviews pending', async () => {
  const [shadowed, reviewed] = [newProject(stack), newProject(stack)];
  await Promise.all([shadowed.policy({ mode: 'shadow' }), reviewed.policy({ action: { type: 'escalate' } })]);
  await reviewed.send();
  await expect.poll(reviewed.pending).toHaveLength(1);
  await engage();
  expect(await evaluationOf(shadowed)).toMatchObject({ effective_mode: 'shadow', outcome: 'fired' });
  expect(await reviewed.pending()).toHaveLength(1);
});

test('needs a reason', async () => {
  expect(await stack.owner.post(`${path}/enable`, { reason: ' ' })).toMatchObject({
    status: 422,
    body: { details: [{ field: 'reason' }] },
  });
});

test('a key that is bound to a project sees only the switches that reach it', async () => {
  const bound = stack.as(
    (await stack.owner.must('POST', '/v1/apikeys', { name: 'Bound', project: 'mine' })).key,
  );
  await engage({ project: 'theirs' });
  expect(await bound.must('GET', path)).toEqual({ active: false, switches: [] });
  await engage({ environment: 'staging' });
  expect(await bound.must('GET', path)).toMatchObject({
    active: true,
    switches: [{ scope: { environment: 'staging' } }],
  });
});

test('survives a restart of the services that know it', async () => {
  const project = newProject(stack);
  await project.policy();
  await engage();
  await Promise.all(['control', 'gateway', 'policy'].map(stack.restart));
  expect((await stack.owner.must('GET', path)).active).toBe(true);
  expect((await evaluationOf(project)).outcome).toBe('dry_run');
  await stack.owner.must('POST', `${path}/disable`);
  expect(await stack.owner.must('GET', '/v1/audit/verify')).toMatchObject({ valid: true });
});

test('works with no database and no trace pipeline', async () => {
  await Promise.all(['gateway', 'projector', 'evaluator', 'policy', 'hitl'].map(stack.halt));
  const missing = Object.assign(new URL(stack.env.ANDON_DATABASE_URL), {
    pathname: '/no_such_database',
  }).href;
  await stack.start('gateway', { ANDON_DATABASE_URL: missing });
  await newProject(stack).send();
  expect((await stack.owner.get('/v1/traces')).status).toBe(503);
  expect((await engage()).active).toBe(true);
});
