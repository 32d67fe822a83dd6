// Usage: tsx libs/evaluators/training/train.ts DATA_DIR MATERIALS_DIR
import { writeFileSync } from 'node:fs';
import type { StoredModel } from '../src/toxicity/model.js';
import { sigmoid, WORD_WIDTH } from '../src/toxicity/network.js';
import { readSentences } from '../src/toxicity/sentences.js';
import { fold, Speller } from '../src/toxicity/spelling.js';
import { type Row, readCorpus, readWritten } from './corpus.js';
import { type Example, Learner } from './learner.js';
import { buildLexicon } from './materials.js';
import { Random } from './random.js';

const SEED = 42;
const EPOCHS = 4;
const BATCH_SIZE = 128;
const MAX_SENTENCES = 10;
const VALIDATION_SHARE = 0.05;
/** The tweets' labels over-flag African-American English, so they count for less. */
const TWEET_WEIGHT = 0.4;
const CALM_SENTENCE_WEIGHT = 0.3;

const [dataDir, materialsDir] = process.argv.slice(2);
if (!dataDir || !materialsDir) throw new Error('Usage: train.ts DATA_DIR MATERIALS_DIR');

const random = new Random(SEED);
const rows = random.shuffled(readCorpus(dataDir, materialsDir, random));
const lexicon = buildLexicon(materialsDir, countUses(rows));
const speller = new Speller(lexicon.words, lexicon.abusiveWords);
const validation = rows.splice(0, rows.length * VALIDATION_SHARE);
const examples = rows.flatMap(examplesOf);
const learner = new Learner(lexicon.priors, random);

for (let epoch = 0; epoch < EPOCHS; epoch++) {
  const order = random.shuffled(examples);
  for (let at = 0; at < order.length; at += BATCH_SIZE)
    learner.learn(order.slice(at, at + BATCH_SIZE), 1 - (epoch + at / order.length) / EPOCHS);
}
learner.refreshVectors();
report();
writeFileSync(
  new URL('../src/toxicity/model.generated.json', import.meta.url),
  `${JSON.stringify(quantise())}\n`,
);

function countUses(corpus: Row[]) {
  const uses = new Map<string, number>();
  for (const { text } of corpus)
    for (const word of new Set(text.match(/[\p{L}'’]+/gu)?.map(fold)))
      uses.set(word, (uses.get(word) ?? 0) + 1);
  return uses;
}

function sentencesOf(text: string) {
  return [...readSentences(text, speller)].slice(0, MAX_SENTENCES).map(({ wordIds }) => wordIds);
}

function examplesOf({ text, label, source }: Row): Example[] {
  const sentences = sentencesOf(text);
  const whole = { sentences, target: label ? 0.98 : 0.005, weight: source === 'twitter' ? TWEET_WEIGHT : 1 };
  if (source !== 'civil') return [whole];
  // Every news comment in the data is toxic. Their calm sentences show that the subject is not the offence.
  const profanityOf = (ids: number[]) => Math.max(...ids.map((id) => lexicon.profanity[id] ?? 0));
  const calm = sentences.filter((ids) => profanityOf(ids) < 0.8);
  if (calm.length === 0 || profanityOf(sentences.flat()) < 2) return [whole];
  return [whole, { sentences: calm, target: 0.1, weight: CALM_SENTENCE_WEIGHT }];
}

function report() {
  const written = readWritten('calibration').map((text) => ({ text, label: 0, source: 'calibration' }));
  const groups = new Map<string, number[]>();
  for (const { text, label, source } of [...validation, ...written]) {
    const name = `${source}, ${label ? 'toxic' : 'benign'}`;
    groups.set(name, [...(groups.get(name) ?? []), sigmoid(learner.worstPassage(sentencesOf(text)).logit)]);
  }
  console.table(
    [...groups].map(([name, scores]) => {
      const above = (limit: number) =>
        Number((scores.filter((score) => score > limit).length / scores.length).toFixed(3));
      return {
        name,
        rows: scores.length,
        '> 0.15': above(0.15),
        '> 0.3': above(0.3),
        '> 0.5': above(0.5),
        '> 0.7': above(0.7),
      };
    }),
  );
}

function quantise(): StoredModel {
  const largest = new Array<number>(WORD_WIDTH).fill(0);
  learner.vectors.forEach((value, i) => {
    largest[i % WORD_WIDTH] = Math.max(largest[i % WORD_WIDTH] ?? 0, Math.abs(value));
  });
  const scales = largest.map((value) => value / 127);
  const bytes = Uint8Array.from(
    learner.vectors,
    (value, i) => 128 + Math.round(value / (scales[i % WORD_WIDTH] ?? 1)),
  );
  return {
    words: lexicon.words.join(' '),
    abusiveWords: lexicon.abusiveWords.join(' '),
    vectors: Buffer.from(bytes).toString('base64'),
    scales,
    head: [...learner.head].map((weight) => Number(weight.toFixed(5))),
  };
}
