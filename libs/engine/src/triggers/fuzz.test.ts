import { seeded } from '@andon/test/seeded';
import { expect, test } from 'vitest';
import { aPolicy, aScore, aSubject, decisionOn } from '../../test/examples.js';
import { checkTrigger } from './check.js';

const seed = Number(process.env.ANDON_TEST_SEED || 1);
const rounds = Number(process.env.ANDON_FUZZ_ROUNDS || 1500);
const evaluators = ['known', 'missing'];
const subject = aSubject({ output: 'a "quoted" reply', metadata: { amount: 5, tier: 'gold' } });

/** Comparisons with their answers for that subject. Null is unknown. */
const comparisons = [
  ['eval_score.known > 0.5', true],
  ['eval_score.known <= .5', false],
  ['eval_score.missing < 0.5', null],
  ['metadata.amount == 5', true],
  ['metadata["tier"] != \'gold\'', false],
  ['metadata.tier in ["free", "gold"]', true],
  ['metadata.absent >= -1e3', false],
  ['output contains "\\"quoted\\""', true],
  ['output not matches "^a .*y$"', false],
  ['span.error_type = "rate_limit"', false],
];
const [or, and, not, atom] = [0, 1, 2, 3];

/** A random trigger, with only the parentheses that it needs and a few more, and its answer by Kleene's logic. */
function triggerOf(random, depth) {
  const word = (keyword) => random.pick([keyword, keyword.toUpperCase()]);
  const gap = () => random.pick([' ', '  ', '\n', '\t']);
  function operand(binding) {
    const part = triggerOf(random, depth - 1);
    return part.binding < binding || random.chance(0.1) ? { ...part, text: `(${part.text})` } : part;
  }
  const binding = depth === 0 ? atom : random.pick([or, and, not, atom]);
  if (binding === atom) {
    const [text, answer] = random.pick(comparisons);
    return { binding, text, answer };
  }
  const left = operand(binding);
  if (binding === not)
    return {
      binding,
      text: word('not') + gap() + left.text,
      answer: left.answer === null ? null : !left.answer,
    };
  const right = operand(binding);
  const [answers, settling] = [[left.answer, right.answer], binding === or];
  const answer = answers.includes(settling) ? settling : answers.includes(null) ? null : !settling;
  return { binding, text: [left.text, word(settling ? 'or' : 'and'), right.text].join(gap()), answer };
}

function damaged(random, text) {
  const at = random.below(text.length);
  const rest = text.slice(at + random.below(4));
  const debris = random.pick([
    '',
    '"',
    '\\',
    '(',
    ')',
    '[',
    '.',
    '=',
    '\0',
    '\ud83d',
    '“',
    '__proto__',
    '1e999',
    text.slice(at, at + 9),
  ]);
  return text.slice(0, at) + debris + (random.chance(0.1) ? '' : rest);
}

function evaluationOf(trigger) {
  const policy = { ...aPolicy(), trigger };
  return decisionOn([policy], { subject, scores: [aScore('known', 0.9)] }).evaluations[0];
}

test(`generated triggers are accepted and give the right answer (seed ${seed})`, () => {
  const random = seeded(seed);
  for (let round = 0; round < rounds; round++) {
    const { text, answer } = triggerOf(random, 5);
    const { matched, outcome } = evaluationOf(text);
    expect([checkTrigger(text, evaluators) ?? null, outcome === 'error' ? null : matched], text).toEqual([
      null,
      answer,
    ]);
  }
});

test(`a damaged trigger runs, or is refused at a place inside it (seed ${seed})`, () => {
  const random = seeded(seed);
  let refused = 0;
  for (let round = 0; round < rounds; round++) {
    const text = damaged(random, triggerOf(random, 3).text);
    const problem = checkTrigger(text, evaluators);
    if (problem) refused++;
    const isSound = problem
      ? problem.position >= 0 && problem.position <= text.length
      : !evaluationOf(text).error?.includes('cannot be run');
    expect(isSound, text).toBe(true);
  }
  expect(refused).toBeGreaterThan(rounds / 2);
  expect(refused).toBeLessThan(rounds);
});
