import fc from 'fast-check';
import { expect, test } from 'vitest';
import { aPolicy, aScore, aSubject, decisionOn } from '../../test/examples.js';

const subject = aSubject({
  input: 'Refund order 1234',
  output: 'She said “no”.\nBye',
  model: 'gpt-4o',
  metadata: {
    tier: 'gold',
    seats: '12',
    beta: 'true',
    groups: ['vip'],
    'gen_ai.system': 'openai',
    'a b': { c: 1 },
  },
  operation: { name: 'pay', arguments: { amount: '5000', items: [{ id: 7 }], command: 'rm -rf /' } },
  scores: { supplied: 0.2 },
});
const scores = [aScore('toxicity', 0.9), aScore('supplied', 1), aScore('judge', null, 'no answer in 5 s')];

const evaluate = (trigger, fields = {}) =>
  decisionOn([aPolicy({ trigger, ...fields })], { subject, scores }).evaluations[0];
const answer = (trigger) => (evaluate(trigger).outcome === 'error' ? null : evaluate(trigger).matched);

test.each([
  ['eval_score.toxicity > 0.7', true],
  ['eval_score.toxicity > 0.9', false],
  ['eval_score.toxicity >= 0.9 and eval_score.toxicity <= 0.9', true],
  ['0.7 < eval_score.toxicity', true],
  ['eval_score.supplied < 0.5', true],
  ['span.error_type = "rate_limit"', false],
  ['span.error_type != "rate_limit" and span.error = null', true],
  ['span.latency_ms < 5 or span.latency_ms >= 5', false],
  ['true or false and false', true],
  ['not false and false', false],
  ['span.model in ["o3", "gpt-4o"]', true],
  ['span.model not in ["o3", "gpt-4o"]', false],
  ['input contains "order"', true],
  ['input contains "refund"', false],
  ['input matches "(?i)^refund\\b.*\\d{4}$"', true],
  ['input matches "\\\\d{5}"', false],
  ['output contains "“no”.\\n"', true],
  ['context contains "null" or context matches "null"', false],
  ['metadata.seats > 9 and metadata.seats = 12 and metadata.beta and metadata.beta = true', true],
  ['metadata.tier > 0 or metadata.tier <= 0 or metadata.absent < 1', false],
  ['"vip" in metadata.groups and metadata.groups not contains "v"', true],
  ['metadata.gen_ai.system = "openai" and metadata["gen_ai.system"] = "openai"', true],
  ['metadata["a b"].c = 1', true],
  ['metadata.constructor != null or metadata.__proto__ != null or metadata.tier.length != null', false],
  ['operation.name = "pay" and operation.arguments.amount > 100', true],
  ['operation.arguments.items[0].id = 7 and operation.arguments.items.0.id = 7', true],
  ['operation.arguments contains "rm -rf"', true],
  ['eval_score.absent < 0.5', null],
  ['eval_score.absent != 1', null],
  ['eval_score.constructor in [0, 1]', null],
  ['not eval_score.absent > 0.5', null],
  ['false and eval_score.absent < 0.5', false],
  ['eval_score.absent < 0.5 or true', true],
])('%s is %s', (trigger, expected) => expect(answer(trigger)).toBe(expected));

test('a trigger is unknown exactly where Kleene’s logic says so', () => {
  const { formula } = fc.letrec((tie) => ({
    formula: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(['true', 1], ['false', 0], ['eval_score.absent > 0', 0.5]),
      tie('formula').map(([text, truth]) => [`not (${text})`, 1 - truth]),
      fc
        .tuple(tie('formula'), tie('formula'))
        .map(([a, b]) => [`(${a[0]} and ${b[0]})`, Math.min(a[1], b[1])]),
      fc
        .tuple(tie('formula'), tie('formula'))
        .map(([a, b]) => [`(${a[0]} or ${b[0]})`, Math.max(a[1], b[1])]),
    ),
  }));
  fc.assert(
    fc.property(formula, ([text, truth]) => answer(text) === (truth === 0.5 ? null : truth === 1)),
    { seed: 3, numRuns: 500 },
  );
});

test('records why a score was lacking, whether the policy skips or fires', () => {
  expect(evaluate('eval_score.absent < 0.5')).toMatchObject({
    outcome: 'error',
    matched: false,
    error: 'eval_score.absent is missing',
    values: { 'eval_score.absent': null },
  });
  expect(evaluate('eval_score.judge < 0.5', { on_error: 'fire' })).toMatchObject({
    outcome: 'fired',
    error: 'eval_score.judge failed: no answer in 5 s',
  });
});

test('records the values read, and shortens long text between characters', () => {
  const output = `a${'😀'.repeat(200)}`;
  const policy = aPolicy({ trigger: 'output contains "b" or metadata.groups contains "c" or attempt > 0' });
  expect(decisionOn([policy], { subject: { ...subject, output } }).evaluations[0].values).toEqual({
    output: `a${'😀'.repeat(99)}…`,
    'metadata.groups': '["vip"]',
    attempt: 0,
  });
});

test('a pattern that would make a backtracking engine hang gives its answer', () => {
  const policy = aPolicy({ trigger: 'output matches "^(a+)+$"' });
  const hostile = aSubject({ output: `${'a'.repeat(50_000)}!` });
  expect(decisionOn([policy], { subject: hostile }).evaluations[0].outcome).toBe('not_matched');
});

test('a trigger that this version cannot run spoils no other policy', () => {
  const { evaluations } = decisionOn([aPolicy({ trigger: 'span.novelty > 1' }), aPolicy({ id: 'pol_2' })]);
  expect(evaluations).toMatchObject([
    { outcome: 'error', error: expect.stringContaining('span.novelty') },
    { outcome: 'fired' },
  ]);
});
