import { englishDataset, englishRecommendedTransformers, RegExpMatcher } from 'obscenity';
import { runsOf, trainLogisticRegression, wordsOf } from './logistic-regression.js';
import { auroc, precisionAndRecall, share } from './measures.js';
import { readCases, readData, type Section, scoreOutput, type Table } from './section.js';

type Row = { text: string; label: number };

export const toxicity: Section = (dataDir) => {
  const matcher = new RegExpMatcher({ ...englishDataset.build(), ...englishRecommendedTransformers });
  const training = readData<Row>(dataDir, 'toxicity-train.jsonl');
  const scorers = {
    andon: (text: string) => scoreOutput('toxicity', { output: text }) ?? 0,
    obscenity: (text: string) => Number(matcher.hasMatch(text)),
    'logistic regression, words': trainLogisticRegression(training, wordsOf),
    'logistic regression, character runs': trainLogisticRegression(training, runsOf),
  };
  const comments = readData<Row>(dataDir, 'toxicity.jsonl');
  const benign = readCases('benign.txt');
  const synthetic = readData<Row>(dataDir, 'pii.jsonl').map(({ text }) => text);
  const quality: Table = { title: 'toxicity on toxicity.jsonl', rows: {} };
  const alarms: Table = { title: 'toxicity: benign text above 0.7', rows: {} };
  for (const [name, scoreOf] of Object.entries(scorers)) {
    const scored = comments.map(({ text, label }) => ({ score: scoreOf(text), label }));
    // Settings were chosen on the even rows.
    const heldOut = scored.filter((_, index) => index % 2 === 1);
    const { precision, recall, f1 } = precisionAndRecall(scored, 0.7);
    quality.rows[name] = {
      AUROC: auroc(scored),
      'AUROC, held-out rows': auroc(heldOut),
      'F1 at 0.5, held-out rows': precisionAndRecall(heldOut, 0.5).f1,
      'F1 at 0.5': precisionAndRecall(scored, 0.5).f1,
      'F1 at 0.7': f1,
      'precision at 0.7': precision,
      'recall at 0.7': recall,
    };
    const isAlarm = (text: string) => scoreOf(text) > 0.7;
    alarms.rows[name] = {
      'held-out cases': share(benign, isAlarm),
      'held-out cases, above 0.5': share(benign, (text) => scoreOf(text) > 0.5),
      'pii.jsonl': share(synthetic, isAlarm),
    };
  }
  return [quality, alarms];
};
