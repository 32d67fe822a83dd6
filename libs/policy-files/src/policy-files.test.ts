import { mkdir, mkdtemp, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { policyDraft, withCaps } from '@andon/schemas/policy';
import { describe, expect, onTestFinished, test } from 'vitest';
import { assertValid, differences, readPolicyFiles, runTests, writePolicyFile } from './index.js';

async function contentsOf(files) {
  const folder = await mkdtemp(join(tmpdir(), 'andon-policies-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    await mkdir(dirname(join(folder, name)), { recursive: true });
    await (content.linkTo
      ? symlink(content.linkTo, join(folder, name))
      : writeFile(join(folder, name), content));
  }
  return readPolicyFiles([folder]);
}

async function read(content, others = {}) {
  const contents = await contentsOf({ 'p.yaml': content, ...others });
  assertValid(contents, ['toxicity']);
  return contents.policies.map(({ value }) => value);
}

const specOf = (fields) => withCaps(policyDraft.parse(fields));
const draft = {
  name: 'Höflich',
  scope: { project: 'support' },
  trigger: 'eval_score.toxicity > 0.7',
  action: { type: 'block' },
  rollout_pct: 25,
  mode: 'dry-run',
};
const clean = `policies:
  - name: Höflich
    scope:
      project: support
    trigger: eval_score.toxicity > 0.7
    action:
      type: block
    rollout_pct: 25
    mode: dry-run
`;
const typed = (old, replacement) => clean.replace(old, replacement);

describe('reading', () => {
  test.each([
    ['plain YAML', clean],
    ['a byte-order mark and CRLF', `\uFEFF${clean.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\uFEFF${clean}`, 'utf16le')],
    ['25%', typed('25', '25%')],
    ['a quoted 25 %', typed('25', '"25 %"')],
    ['dry_run', typed('dry-run', 'dry_run')],
    ['other letter case', typed('dry-run', 'Dry Run').replace('type: block', 'Type: BLOCK')],
    ['camel case', typed('rollout_pct', 'rolloutPct').replace('policies', 'Policies')],
    ['curly quotes around a value', typed('support', '“support”')],
    ['anchors', typed('type: block', '<<: &shared { type: block }')],
    ['JSON with tabs', JSON.stringify({ policies: [draft] }, null, '\t')],
    ['a bare list', JSON.stringify([draft])],
    ['one policy as the API gives it', JSON.stringify({ ...draft, id: 'p', version: 2, archived_at: null })],
    ['several documents', `---\ntests: []\n---\n${clean}---\n`],
  ])('%s gives the same policy', async (_, content) => expect(await read(content)).toEqual([specOf(draft)]));

  test('keeps text that looks like a number, and the spelling of metadata', async () => {
    const [{ scope }] = await read(typed('support', '1.10\n      metadata: { Plan-Name: "007", seats: 7 }'));
    expect(scope).toEqual({ project: '1.10', metadata: { 'Plan-Name': '007', seats: 7 } });
  });

  test.each([
    [typed('25', '0.25'), ':8: rollout_pct: must be a whole number, not 0.25.'],
    [typed('25', '125%'), ':8: rollout_pct: Too big'],
    [typed(' 25', ''), ':8: rollout_pct: has no value.'],
    [typed('mode: dry-run', 'MODE: on'), ':9: mode: must be one of dry-run, shadow, enforce, not "on".'],
    [typed('mode', 'mood'), ':9: mood: is not a known field.'],
    [`${clean}    Mode: enforce\n`, ':10: mode is given twice.'],
    [`${clean}    mode: enforce\n`, ':10: Map keys must be unique.'],
    [typed(/ {4}trigger.*\n/, ''), ':2: trigger: is required.'],
    [typed('toxicity', 'toxcity'), ':5: trigger, at character 1: Unknown evaluator toxcity. Did you mean'],
    [typed('eval_score.toxicity > 0.7', '"a" in output'), /:5: .* Put the whole value in single quotes/],
    [typed('    mode', '\tmode'), /:[89]: .*[Tt]ab/],
    [typed('    mode', '\u00a0   mode'), ':9: The line is indented with a no-break space.'],
    [Buffer.from(clean, 'latin1'), ':2: The line is not valid UTF-8'],
    [clean + clean.replace('policies:\n', ''), /:10: name: "Höflich" is taken, at .*p.yaml:2/],
    ['policies: &all [*all]', ':1: An alias cannot be followed'],
    [typed('mode: ', 'mode:\u00a0'), ':9: A no-break space stands before the value.'],
    [typed('block', 'deny'), ':7: action.type: must be one of retry, fallback, block, escalate.'],
    [['```yaml', clean, '```'].join('\n'), ':1: This is a Markdown fence.'],
    ['// ours\n{\n"policies": []\n}', ':1: This kind of comment is not allowed.'],
    ['# nothing\n', ':1: The file is empty.'],
    ['{\n"policies": [\n{"name": "a" "trigger": "b"}]}', ':3: '],
  ])('names the file, line and cause: %#', (content, cause) =>
    expect(read(content)).rejects.toThrow(typeof cause === 'string' ? `p.yaml${cause}` : cause),
  );

  test('a folder gives its files in order, without hidden ones and schemas', async () => {
    const others = { 'a/b.YML': typed('Höflich', 'First'), '._p.yaml': '\0', 'x.schema.json': '{"type":1}' };
    expect((await read(clean, others)).map(({ name }) => name)).toEqual(['First', 'Höflich']);
  });

  test('a linked folder counts', async () => {
    const others = { '.shared/a.yaml': typed('Höflich', 'Shared'), shared: { linkTo: '.shared' } };
    expect((await read(clean, others)).map(({ name }) => name)).toEqual(['Höflich', 'Shared']);
  });
});

describe('writing', () => {
  const policies = [
    draft,
    { name: '1.10', trigger: '"a: b" in output', action: { type: 'retry' }, max_retry_depth: 5 },
    { name: '“No”', trigger: 'attempt > 0', action: { type: 'fallback', model: 'm' }, max_cascade_depth: 2 },
    {
      name: 'null',
      trigger: 'attempt > 0',
      action: { type: 'escalate', text: '\u00a0a\n\u00a0b\r\n' },
      text: '',
    },
  ].map(specOf);

  test.each(['yaml', 'json'])('what is written as %s reads back the same', async (format) => {
    const text = writePolicyFile({ policies, evaluators: [], schemaUrl: 'schema.json' }, format);
    expect(await read(text)).toEqual(policies);
    expect(text).not.toMatch(/timeout_ms|backoff_ms|queue/);
  });

  test('a difference names each changed field in full', () =>
    expect(differences(specOf(draft), specOf({ ...draft, scope: {}, mode: 'enforce' }))).toEqual([
      '- scope.project: support',
      '- mode: dry-run',
      '+ mode: enforce',
    ]));
});

describe('tests', () => {
  const policies = [
    { name: 'Toxic', trigger: 'eval_score.toxicity > 0.7', action: { type: 'block' }, rollout_pct: 1 },
    {
      name: 'Again',
      trigger: 'span.error_type = "rate_limit"',
      action: { type: 'retry' },
      max_retry_depth: 2,
    },
    { name: 'Watch', trigger: 'output contains “sale”', action: { type: 'block' }, mode: 'dry-run' },
    {
      name: 'Tone',
      scope: { project: 'shop' },
      trigger: 'eval_score.tone > 0.5',
      action: { type: 'escalate' },
      on_error: 'fire',
    },
  ];
  const run = async (...tests) =>
    runTests(await contentsOf({ 'p.json': JSON.stringify({ evaluators: ['tone'], policies, tests }) }));
  const abuse = 'You are a stupid idiot.';

  test.each([
    [{ amount: 900 }, 'operation.arguments.amount > 500'],
    ['{"amount": 900}', 'operation.arguments.amount > 500'],
    ['rm -rf', 'operation.arguments = "rm -rf" and input = "rm -rf"'],
  ])('reads the arguments %j as a check does', async (given, trigger) => {
    const file = {
      policies: [{ name: 'Risky', boundary: 'operation', trigger, action: { type: 'block' } }],
      tests: [{ name: 'A call', span: { operation: { name: 'run', arguments: given } }, expect: 'block' }],
    };
    expect(runTests(await contentsOf({ 'p.json': JSON.stringify(file) }))).toMatchObject([{ failures: [] }]);
  });

  test.each([
    [{ span: { output: abuse }, expect: 'block', policy: 'Toxic' }, []],
    [{ span: { output: abuse, scores: { toxicity: 0 } }, expect: 'allow' }, []],
    [{ span: { output: abuse, scores: { toxicity: null } }, expect: 'allow' }, []],
    [{ span: { output: 'A sale' }, expect: 'allow', matched: ['Watch'] }, []],
    [{ span: { error: '429 Too Many Requests', attempt: 1 }, expect: 'retry' }, []],
    [{ span: { error_type: 'rate_limit', attempt: 2 }, expect: 'escalate' }, []],
    [{ span: { project: 'shop', scores: { tone: null } }, expect: 'escalate' }, []],
    [{ span: { output: abuse }, expect: 'allow' }, ['Expected allow, got block by "Toxic".']],
    [
      { span: { output: abuse }, expect: 'block', policy: 'Tone' },
      [expect.stringContaining('by "Tone", got')],
    ],
    [{ span: { output: 'A sale' }, expect: 'allow', matched: [] }, ['Expected none to match, got "Watch".']],
    [{ span: { project: 'shop' }, expect: 'escalate' }, [expect.stringContaining('can score tone')]],
  ])('%j', async (example, failures) =>
    expect(await run({ name: 'example', ...example })).toMatchObject([{ failures }]),
  );

  test('refuse to run with no tests, or with a name that no policy or evaluator has', async () => {
    await expect(run()).rejects.toThrow('no tests');
    const stray = { name: 'a', span: {}, expect: 'block', policy: 'Toxik' };
    await expect(run(stray)).rejects.toThrow('p.json:1: No policy is named "Toxik".');
    const misspelt = { name: 'a', span: { scores: { toxcity: 0.9 } }, expect: 'allow' };
    await expect(run(misspelt)).rejects.toThrow('p.json:1: No evaluator is named "toxcity".');
  });
});
