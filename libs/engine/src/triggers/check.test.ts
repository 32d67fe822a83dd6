import fc from 'fast-check';
import { expect, test } from 'vitest';
import { aPolicy, aSubject, decisionOn } from '../../test/examples.js';
import { checkTrigger, triggerFields } from '../index.js';

const check = (source) => checkTrigger(source, ['toxicity', 'hallucination', 'brand-voice']);

test.each([
  'eval_score.hallucination < 0.5',
  'eval_score.toxicity > 0.7',
  'span.error_type = "rate_limit"',
  'span.error_type == “rate_limit”',
  'span.error_type = "rate_limit”',
  "span.error_type IN ('timeout', ‘network’, 'ledger_locked',)",
  '\ufeffNOT (eval_score.brand-voice>=.5)\r\n\u00a0Or attempt != 0',
  'metadata["user tier"] = 1 and operation.arguments.items[0].id != null',
  'output not matches "(?i)\\d{3}" and "vip" in metadata.groups',
  'metadata.beta',
  'true',
])('accepts %j', (source) => expect(check(source)).toBeNull());

test.each([
  ['eval_score.toxicty > 0.7', 0, 'Unknown evaluator toxicty', 'eval_score.toxicity'],
  ['eval_score.mood > 0.7', 0, 'The evaluators are toxicity,', undefined],
  ['eval_scores.toxicity > 0.7', 0, 'Unknown field', 'eval_score.toxicity'],
  ['toxicity > 0.7', 0, 'Unknown field', 'eval_score.toxicity'],
  ['true and span.eror_type = "timeout"', 9, 'Unknown field span.eror_type', 'span.error_type'],
  ['span.latency > 5', 0, 'Unknown field', 'span.latency_ms'],
  ['metdata.user.tier = 1', 0, 'Unknown field', 'metadata.user.tier'],
  ['operation.argumnts.amount > 1', 0, 'Unknown field', 'operation.arguments.amount'],
  ['output.length > 1', 0, 'output has no fields', 'output'],
  ['span.error_type = rate_limit', 18, 'Text goes in quotes', '"rate_limit"'],
  ['span.error_type = "rate_limt"', 18, 'Unknown error type', '"rate_limit"'],
  ['span.error_type in ["RateLimitError"]', 20, 'Unknown error type', '"rate_limit"'],
  ['attempt > 1 adn true', 12, 'found adn', 'and'],
  ['nto (attempt > 1)', 0, 'Unknown word', 'not'],
  ['output contians "x"', 7, 'Expected an operator', 'contains'],
  ['attempt > 1 && true', 12, 'not an operator', 'and'],
  ['attempt => 1', 8, 'not an operator', '>='],
  ['eval_score.toxicity > "high"', 22, '> needs a number, but "high" is text', undefined],
  ['eval_score.toxicity > "0.7"', 22, 'needs a number', '0.7'],
  ['eval_score.toxicity', 0, 'not a condition', 'eval_score.toxicity > 0.5'],
  ['eval_score.toxicity = null', 22, 'on_error', undefined],
  ['span.model = 4', 13, 'span.model is text', '"4"'],
  ['attempt contains "1"', 0, 'contains needs text', undefined],
  ['output matches "("', 15, 'pattern is not valid', undefined],
  ['output matches "(?=a)"', 15, 'no lookaround', undefined],
  ['output matches input', 15, 'pattern in quotes', undefined],
  ['output matches /a/', 15, 'pattern goes in quotes', undefined],
  ['output = "open', 9, 'no closing quote', undefined],
  ['(attempt > 1', 12, 'closing parenthesis', undefined],
  ['attempt >', 9, 'the trigger ends', undefined],
  ['attempt > 1e999', 10, 'too large', undefined],
  ['attempt in []', 12, 'Expected a value', undefined],
  ['', 0, 'the trigger ends', undefined],
])('refuses %j', (source, position, cause, suggestion) => {
  expect(check(source)).toEqual({ message: expect.stringContaining(cause), position, suggestion });
});

test('limits nesting, length and the size of a pattern', () => {
  expect(check(`${'('.repeat(32)}true${')'.repeat(32)}`)).toBeNull();
  expect(check('('.repeat(4000)).message).toContain('32 levels');
  expect(check('not '.repeat(1000)).message).toContain('32 levels');
  expect(check(' '.repeat(4001)).message).toContain('4000 characters');
  expect(check(`output matches "${'[a-z]{1000}'.repeat(20)}"`).message).toContain('too large');
});

test('every field offered for completion is accepted', () => {
  for (const { path } of triggerFields) expect(check(`${path} != null`)).toBeNull();
});

test('a field with a letter left out is refused where it starts, with a field that works', () => {
  const paths = triggerFields.map(({ path }) => path);
  fc.assert(
    fc.property(fc.constantFrom(...paths), fc.nat(), (path, cut) => {
      const at = cut % path.length;
      fc.pre(path[at] !== '.');
      const problem = check(`true and ${path.slice(0, at)}${path.slice(at + 1)} != null`);
      expect(problem).toMatchObject({ position: 9, suggestion: path });
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('any text is either refused at a place inside it, or runs', () => {
  const piece = fc.oneof(
    { weight: 1, arbitrary: fc.string({ unit: 'binary', maxLength: 3 }) },
    {
      weight: 20,
      arbitrary: fc.constantFrom(
        ...'and or not ( ) [ ] , . = < != in contains matches " \\ “ 1 -.5 "a" "[" null true'.split(' '),
        ...['output', 'metadata.a', 'eval_score.toxicity', 'attempt > 0', 'output contains "a"', '__proto__'],
      ),
    },
  );
  let accepted = 0;
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 7 }), fc.constantFrom(' ', ''), (pieces, gap) => {
      const trigger = pieces.join(gap);
      const problem = check(trigger);
      const subject = aSubject({ scores: { toxicity: 1 } });
      const [evaluation] = decisionOn([{ ...aPolicy(), trigger }], { subject }).evaluations;
      if (problem) return problem.position >= 0 && problem.position <= trigger.length;
      accepted++;
      return evaluation.error === null;
    }),
    { seed: 2, numRuns: 5000 },
  );
  expect(accepted).toBeGreaterThan(50);
});
