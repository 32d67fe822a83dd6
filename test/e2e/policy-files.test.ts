import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { cliCommand, runCli } from '@andon/test/cli';
import { exampleOf, examplesOf, runExample } from '@andon/test/doc-examples';
import { startStack } from '@andon/test/stack';
import { Ajv } from 'ajv';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { parse } from 'yaml';

const page = 'docs/policies-as-code.md';
const manualFile = exampleOf(page, 'The file', 'yaml').code;
let stack;
let cwd;

beforeAll(async () => {
  stack = await startStack({ services: ['gateway', 'control', 'evaluator', 'projector'] });
  cwd = await mkdtemp(join(tmpdir(), 'andon-policies-'));
});

afterAll(async () => {
  await stack?.stop();
  await rm(cwd, { recursive: true, force: true });
});

const envOf = ({ ownerToken }) => ({ ANDON_URL: stack.url, ANDON_TOKEN: ownerToken });
const andon = (workspace, ...args) => runCli(['policy', ...args], { cwd, env: envOf(workspace) });
const named = (name, fields) => ({ name, trigger: 'attempt = 0', action: { type: 'block' }, ...fields });

test('the manual’s commands print what it says', async () => {
  await stack.sender.must('POST', '/v1/ingest', { id: 'rude', output: 'You are a stupid idiot.' });
  await writeFile(join(cwd, 'policies.yaml'), manualFile);
  const prelude = `cd '${cwd}'\nandon() { '${cliCommand().join("' '")}' "$@"; }\n`;
  for (const { code, prints } of examplesOf(page, 'sh')) {
    const printed = await runExample({ language: 'sh', code: prelude + code }, envOf(stack));
    if (prints) expect(printed).toBe(prints);
    else
      expect(printed).toMatch(/live version 1\n +Traces in scope +1\n +Matched +1\n.*Match rude: You are/s);
  }
});

test('`test` fails on a mismatch and on no tests, with no server', async () => {
  await writeFile(join(cwd, 'wrong.yaml'), manualFile.replace('expect: allow', 'expect: block'));
  await writeFile(join(cwd, 'none.yaml'), manualFile.split('tests:')[0]);
  const [wrong, none] = await Promise.all(
    ['wrong.yaml', 'none.yaml'].map((file) => runCli(['policy', 'test', file], { cwd })),
  );
  expect(wrong).toMatchObject({ code: 1, stdout: expect.stringMatching(/FAIL .*wrong.yaml:20.*got allow/s) });
  expect(none).toMatchObject({ code: 1, stderr: expect.stringContaining('no tests') });
});

test.each([
  ['a sound file', Buffer.from(manualFile)],
  ['a file with a mistake', Buffer.from(manualFile.replace('rollout_pct', 'rollout'))],
  ['one in UTF-16', Buffer.from(`\ufeff${manualFile.replace('rollout_pct', 'rollout')}`, 'utf16le')],
])('an export erases no tests of %s', async (_, bytes) => {
  await writeFile(join(cwd, 'tested.yaml'), bytes);
  const refusal = await andon(stack, 'export', '--out', 'tested.yaml');
  expect(refusal).toMatchObject({ code: 1, stderr: expect.stringContaining('tested.yaml has tests') });
  expect(await readFile(join(cwd, 'tested.yaml'))).toEqual(bytes);
});

test('apply is all or nothing, repeatable and audited, and removes only when pruning', async () => {
  const { owner } = await stack.addWorkspace('applying');
  const path = '/v1/policies/apply';
  const apply = async (policies, prune) =>
    (await owner.must('POST', path, { policies, prune })).changes.map((one) => `${one.change} ${one.name}`);
  const live = async () =>
    (await owner.must('GET', '/v1/policies')).items.map((one) => one.name + one.version);

  expect(await apply(['c', 'b', 'a'].map((name) => named(name)))).toEqual([
    'create c',
    'create b',
    'create a',
  ]);
  const wanted = [named('a'), named('b', { mode: 'shadow' })];
  const refusal = await owner.post(path, {
    policies: [...wanted, named('d', { trigger: 'eval_score.nope > 1' }), named('a')],
    prune: true,
  });
  expect(refusal).toMatchObject({
    status: 422,
    body: { details: [{ field: 'policies[2].trigger' }, { field: 'policies[3].name' }] },
  });
  const tooMany = Array.from({ length: 998 }, (_, n) => named(`n${n}`));
  expect((await owner.post(path, { policies: tooMany })).body.error).toBe('too_many_policies');
  expect(await live()).toEqual(['c1', 'b1', 'a1']);

  expect(await apply(wanted)).toEqual(['unchanged a', 'update b', 'unlisted c']);
  expect(await apply(wanted, true)).toEqual(['unchanged a', 'unchanged b', 'archive c']);
  expect(await apply(wanted, true)).toEqual(['unchanged a', 'unchanged b']);
  expect(await live()).toEqual(['b2', 'a1']);
  const entries = (await owner.must('GET', '/v1/audit')).items
    .filter(({ resource }) => resource.type === 'policy')
    .sort((a, b) => a.seq - b.seq);
  expect(entries.map(({ event, resource }) => `${event} ${resource.name}`)).toEqual([
    'policy.created c',
    'policy.created b',
    'policy.created a',
    'policy.updated b',
    'policy.archived c',
  ]);
});

test('an export differs in nothing, until a policy is added elsewhere', async () => {
  const workspace = await stack.addWorkspace('exporting');
  const { owner } = workspace;
  await owner.must('POST', '/v1/evaluators', { name: 'risk', type: 'supplied' });
  await owner.must('POST', '/v1/policies', named('Risky', { trigger: 'eval_score.risk > 0.5', priority: 2 }));
  await andon(workspace, 'export', '--out', 'live.json');
  expect(JSON.parse(await readFile(join(cwd, 'live.json'), 'utf8'))).toMatchObject({ evaluators: ['risk'] });

  await owner.must('POST', '/v1/policies', named('Stray'));
  const [kept, pruning] = await Promise.all([
    andon(workspace, 'diff', 'live.json', '--exit-code'),
    andon(workspace, 'diff', 'live.json', '--exit-code', '--prune'),
  ]);
  expect(kept).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/"Stray" is live.*\nNo changes, 1 unch/),
  });
  expect(pruning).toMatchObject({ code: 2, stdout: expect.stringContaining('archive "Stray"') });
  expect((await andon(workspace, 'apply', 'live.json', '--prune')).stdout).toContain('archived "Stray"');
});

test('the gateway serves anyone a JSON Schema that takes the manual’s file and refuses a typo', async () => {
  const validate = new Ajv().compile(await stack.as().must('GET', '/policies.schema.json'));
  expect(validate(parse(manualFile))).toBe(true);
  expect(validate(parse(manualFile.replace('rollout_pct', 'rollout')))).toBe(false);
});
