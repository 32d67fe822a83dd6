// The cases are model-labelled.
import { expect, test } from 'vitest';
import { judge } from '../testing.js';
import { hallucination } from './hallucination.js';

const context =
  'The Harbour Museum opened in Bristol on 4 May 1998. It holds 2,400 paintings. Tickets cost $12 and are not ' +
  'refundable. Visitor numbers rose last year. A guided tour lasts 2 hours.';

test.each([
  'The museum opened in Bristol in 1998.',
  'Sure! It holds 2400 paintings. Let me know if you need anything else.',
  'Tickets are twelve dollars and cannot be refunded.',
  'A guided tour lasts 120 minutes.',
  '1. It holds 2,400 paintings.\n2. Tickets cost $12.',
  "The text doesn't mention parking.",
])('accepts: %s', (output) => {
  const { score, marked } = judge(hallucination, output, { context });
  expect(marked).toEqual([]);
  expect(score).toBeGreaterThan(0.5);
});

test.each([
  ['2,400', '3,400', 'unsupported_number', '3,400'],
  ['$12', '€12', 'unsupported_number', '12'],
  ['paintings.', 'paintings and lends rare manuscripts.', 'unsupported_clause', 'lends rare manuscripts'],
  ['May', 'June', 'unsupported_date', 'June'],
  ['Bristol', 'Leeds', 'unsupported_name', 'Leeds'],
  ['2 hours', '2 days', 'unsupported_number', '2'],
  ['not refundable', 'refundable', 'contradiction', 'refundable'],
  ['rose', 'fell', 'contradiction', 'Visitor numbers fell'],
  ['hours.', 'hours. Its rooftop cafe serves vegan pastries.', 'unsupported_sentence', 'vegan pastries'],
])('catches "%s" changed to "%s" in an otherwise faithful answer', (fact, change, type, text) => {
  const { score, marked } = judge(hallucination, context.replace(fact, change), { context });
  expect(marked).toEqual([[type, expect.stringContaining(text)]]);
  expect(score).toBeLessThan(0.5);
});

test('without a context, compares with the material in the prompt', () => {
  const input = JSON.stringify([{ role: 'user', content: `Context:\n${context}\nHow many paintings?` }]);
  expect(judge(hallucination, 'It holds 2,400 paintings.', { input }).score).toBeGreaterThan(0.5);
  expect(judge(hallucination, 'It holds 900 paintings.', { input }).score).toBeLessThan(0.5);
});

test.each([null, 'What is the capital of France?', 'Write a poem about Paris.'])(
  'gives no score when the prompt is %s',
  (input) => {
    expect(judge(hallucination, 'Paris is the capital of France.', { input }).score).toBeNull();
  },
);

test('judges only outputs', () => {
  expect(judge(hallucination, 'It holds 9 paintings.', { boundary: 'operation', context }).score).toBeNull();
});
