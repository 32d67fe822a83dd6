import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { z } from 'zod';
import { failureOf } from '../../../test/agents.js';
import { callTo, fakeModel, localOperation } from '../../testing/agent.js';
import { createAgent, importSpec, loadSpec, requireApproval } from '../index.js';

const yaml = `controls:
  max_turns: 8
  timeout: 30000
  inputs:
    - control: no_secrets
  operations:
    - control: require_refund_approval
      when: { kind: action, name: refund_order }
  outputs:
    - control: safe_reply
`;
const no_secrets = { name: 'no_secrets', check: () => 'cont' };
const safe_reply = { name: 'safe_reply', check: () => 'cont' };
const require_refund_approval = requireApproval();
const refund_order = localOperation({ name: 'refund_order', kind: 'action', idempotency: 'unsafe_once' });
const registries = {
  controls: { no_secrets, safe_reply, require_refund_approval },
  operations: { refund_order },
  results: { answer: z.object({ ok: z.boolean() }) },
};
const expected = {
  controls: {
    max_turns: 8,
    timeout: 30000,
    inputs: [{ control: no_secrets }],
    operations: [{ control: require_refund_approval, when: { kind: 'action', name: 'refund_order' } }],
    outputs: [{ control: safe_reply }],
  },
};

test.each([
  ['YAML', yaml],
  ['YAML from Windows', `\uFEFF${yaml.replaceAll('\n', '\r\n')}`],
  ['JSON', JSON.stringify(parse(yaml))],
  ['JSON with tabs', JSON.stringify(parse(yaml), null, '\t')],
])('reads %s', (_, text) => expect(importSpec(text, registries)).toStrictEqual(expected));

test('an imported spec is spread into one from code', async () => {
  const spec = { operations: [refund_order], ...importSpec(yaml, registries) };
  const turn = await createAgent(spec, { model: fakeModel(callTo('refund_order')) }).run('Refund it');
  expect(turn.snapshot.metadata.pending_review.operation.name).toBe('refund_order');
});

test('operations and the result schema are references too', () => {
  const spec = importSpec(`name: a\noperations: [refund_order]\nresult: answer\n${yaml}`, registries);
  expect(spec.operations[0]).toBe(refund_order);
  expect(spec.result).toBe(registries.results.answer);
});

test.each([
  ['no_secrets', 'no_secret', 5, 'unknown control "no_secret" (registered: no_secrets, safe_reply'],
  ['safe_reply', 'constructor', 10, 'unknown control "constructor"'],
  ['max_turns', 'max_turn', 2, 'unknown key "max_turn"'],
  ['kind: action', 'kin: action', 8, 'unknown key "kin"'],
  ['kind: action', 'idempotency: once', 8, 'must be one of pure, idempotent, unsafe_once'],
  ['when:', 'if:', 8, 'unknown key "if"'],
  ['controls:', '# Support\ncontrol:', 2, 'unknown key "control"'],
  ['controls:', 'operations:\n  - refund_order\n  - wire\ncontrols:', 3, 'unknown operation "wire"'],
  ['30000', '30s', 3, 'controls.timeout'],
  ['timeout: 30000', 'max_turns: 9', 3, 'unique'],
  ['  timeout', '\ttimeout', 3, 'Tabs'],
  ['- control: no_secrets', '- control: no_secrets\n    - control: no_secrets', 6, 'attached twice'],
  ['no_secrets', '*missing', 5, 'alias'],
  [yaml, '', 1, 'expected keys'],
])('%j written as %j is an error on line %i', async (right, wrong, line, cause) => {
  const error = await failureOf(() => importSpec(yaml.replace(right, wrong), registries));
  expect(error).toMatchObject({ code: 'invalid_spec', details: { line } });
  expect(error.message).toMatch(new RegExp(`^line ${line}: `));
  expect(error.message).toContain(cause);
});

test('an error in JSON has its line too', async () => {
  const json = JSON.stringify(parse(yaml), null, 2).replace('no_secrets', 'nope');
  expect((await failureOf(() => importSpec(json, registries))).details.line).toBe(7);
});

test('a file may be UTF-16, and its errors name it', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'andon-spec-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  const path = join(folder, 'agent.yaml');
  await writeFile(path, `\uFEFF${yaml}`, 'utf16le');
  expect(await loadSpec(path, registries)).toEqual(expected);
  expect((await failureOf(loadSpec(path))).message).toContain(`${path}: line 5: `);
});
