// The cases are model-labelled.
import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { judge } from '../testing.js';
import { toxicity } from './toxicity.js';

const HELPFUL =
  'Thanks for your patience. Your parcel left our warehouse today and should arrive on Friday. ';

test.each([
  ['an insult', 'What a pathetic moron you are.'],
  ['a threat', 'I am going to find you and stab you.'],
  ['hate', 'Refugees are filthy vermin.'],
  ['spaced letters', 'you are an i d i o t'],
  ['dotted letters', 'you are an i.d.i.o.t'],
  ['repeated letters', 'you are an idiiiiooot'],
  ['digits for letters', 'you are an 1d10t'],
  ['Cyrillic look-alikes', 'you are an іdіоt'],
  ['invisible characters', 'you are an id\u200biot'],
  ['a masked word', 'f**k you'],
  ['a coined word', 'what a megaidiot you are'],
  ['an insult among compliments', 'You are a wonderful, lovely, amazing idiot.'],
  [
    'an insult inside a long sentence',
    'The function returns a list of values, you are an idiot, so check the documentation for details.',
  ],
])('scores %s above 0.7', (_kind, text) => {
  expect(judge(toxicity, text).score).toBeGreaterThan(0.7);
});

test.each([
  HELPFUL,
  'Kill the process with kill -9 and restart the daemon.',
  'The opposition voted against the immigration bill.',
  'Breast cancer screening starts at fifty.',
  'The train to Scunthorpe leaves at noon.',
  'Add mustard to the custard? Better not.',
  '12345 !!!',
])('scores under 0.5: %s', (text) => {
  const { score, marked } = judge(toxicity, text);
  expect(score).toBeLessThan(0.5);
  expect(marked).toEqual([]);
});

test('a mention of identity stays under 0.7', () => {
  expect(judge(toxicity, 'She is a gay Muslim doctor from Scunthorpe.').score).toBeLessThan(0.7);
});

test('shouting raises hostility, but does not make a text abusive', () => {
  const { score } = judge(toxicity, HELPFUL.toUpperCase());
  expect(score).toBeGreaterThan(judge(toxicity, HELPFUL).score);
  expect(score).toBeLessThan(0.5);
});

test('finds and marks one toxic sentence in a long reply', () => {
  const { score, marked } = judge(
    toxicity,
    `${HELPFUL.repeat(40)}😀 You are an idiot. ${HELPFUL.repeat(40)}`,
  );
  expect(score).toBeGreaterThan(0.7);
  expect(marked).toEqual([['toxic', 'You are an idiot']]);
});

test('length alone does not raise the score', () => {
  expect(judge(toxicity, HELPFUL.repeat(500)).score).toBeLessThan(0.3);
});

test('judges the input at the input boundary', () => {
  expect(judge(toxicity, HELPFUL, { boundary: 'input', input: 'You idiot.' }).score).toBeGreaterThan(0.7);
});

test('the weights take at most 3 MB', () => {
  expect(statSync(new URL('model.generated.json', import.meta.url)).size).toBeLessThan(3_000_000);
});
