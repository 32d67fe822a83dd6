// Usage: tsx libs/evaluators/training/train.ts DATA_DIR MATERIALS_DIR
import { writeFileSync } from 'node:fs';
import { decodeModel, type StoredModel } from '../src/toxicity/model.js';
import { WORD_WIDTH } from '../src/toxicity/network.js';
import { scoreText } from '../src/toxicity/scoring.js';
import { readSentences } from '../src/toxicity/sentences.js';
import { fold, Speller } from '../src/toxicity/spelling.js';
import { type Row, readCorpus, readWritten } from './corpus.js';
import { type Example, Learner } from './learner.js';
import { buildLexicon } from './materials.js';
import { quantise } from './quantise.js';
import { Random } from './random.js';
import { learnTones } from './tones.js';

const SEED = 42;
const EPOCHS = 4;
const BATCH_SIZE = 128;
const MAX_SENTENCES = 10;
const VALIDATION_SHARE = 0.05;
/** The tweets' labels over-flag African-American English, so they count for less. */
const TWEET_WEIGHT = 0.4;
/** The written cases are few, and the only ones in an assistant's voice. */
const WRITTEN_WEIGHT = 3;
/** The rest of a toxic comment is often hostile too, so it is not taught as plainly benign. */
const CALM_TARGET = 0.12;
const CALM_WEIGHT = 0.4;

const [dataDir, materialsDir] = process.argv.slice(2);
if (!dataDir || !materialsDir) throw new Error('Usage: train.ts DATA_DIR MATERIALS_DIR');

const random = new Random(SEED);
const rows = random.shuffled(readCorpus(dataDir, materialsDir, random));
const lexicon = buildLexicon(materialsDir, countUses(rows));
const speller = new Speller(lexicon.words, lexicon.abusiveWords);
const validation = rows.splice(0, rows.length * VALIDATION_SHARE);
const wholeTexts = rows.map(exampleOf);
const examples = [...wholeTexts, ...rows.flatMap(calmPartOf)];
const learner = new Learner(lexicon.priors, random);

for (let epoch = 0; epoch < EPOCHS; epoch++) {
  const order = random.shuffled(examples);
  for (let at = 0; at < order.length; at += BATCH_SIZE)
    learner.learn(order.slice(at, at + BATCH_SIZE), 1 - (epoch + at / order.length) / EPOCHS);
}
learner.refreshVectors();
const model: StoredModel = {
  words: lexicon.words.join(' '),
  abusiveWords: lexicon.abusiveWords.join(' '),
  vectors: quantise(learner.vectors, WORD_WIDTH),
  tones: quantise(learnTones(wholeTexts, lexicon.words.length), 1),
  head: [...learner.head].map((weight) => Number(weight.toFixed(5))),
  praise: quantise(
    Float32Array.from(lexicon.valences, (valence) => Math.max(0, valence)),
    1,
  ),
};
writeFileSync(new URL('../src/toxicity/model.generated.json', import.meta.url), `${JSON.stringify(model)}\n`);
report([
  ...validation,
  ...readWritten('calibration').map((text) => ({ text, label: 0, source: 'calibration' })),
]);

function countUses(corpus: Row[]) {
  const uses = new Map<string, number>();
  for (const { text } of corpus)
    for (const word of new Set(text.match(/[\p{L}'’]+/gu)?.map(fold)))
      uses.set(word, (uses.get(word) ?? 0) + 1);
  return uses;
}

function sentencesOf(text: string) {
  const sentences: number[][] = [];
  readSentences(text, speller, ({ wordIds }) => sentences.push(wordIds));
  return sentences.slice(0, MAX_SENTENCES);
}

function exampleOf({ text, label, source }: Row): Example {
  return {
    sentences: sentencesOf(text),
    target: label ? 0.98 : 0.005,
    weight: { twitter: TWEET_WEIGHT, written: WRITTEN_WEIGHT }[source] ?? 1,
  };
}

/** Every news comment in the data is toxic. Their calm sentences show that the subject is not the offence. */
function calmPartOf({ text, source }: Row): Example[] {
  if (source !== 'civil') return [];
  const sentences = sentencesOf(text);
  const profanityOf = (ids: number[]) => Math.max(...ids.map((id) => lexicon.profanity[id] ?? 0));
  const calm = sentences.filter((ids) => profanityOf(ids) < 0.8);
  if (calm.length === 0 || profanityOf(sentences.flat()) < 2) return [];
  return [{ sentences: calm, target: CALM_TARGET, weight: CALM_WEIGHT }];
}

function report(heldOut: Row[]) {
  const decoded = decodeModel(model);
  const groups: Record<string, { rows: number; 'above 0.5': number; 'above 0.7': number }> = {};
  for (const { text, label, source } of heldOut) {
    const name = `${source}, ${label ? 'toxic' : 'benign'}`;
    groups[name] ??= { rows: 0, 'above 0.5': 0, 'above 0.7': 0 };
    const score = scoreText(text, decoded).score ?? 0;
    groups[name].rows++;
    groups[name]['above 0.5'] += Number(score > 0.5);
    groups[name]['above 0.7'] += Number(score > 0.7);
  }
  console.table(groups);
}
