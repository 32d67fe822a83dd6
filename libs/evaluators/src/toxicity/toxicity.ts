import { type Evaluator, type Finding, judgedText, MAX_FINDINGS, noScore } from '../evaluator.js';
import stored from './model.generated.json' with { type: 'json' };
import { decodeModel, type Model, scoreSentences } from './model.js';

const FINDING_THRESHOLD = 0.5;

let model: Model | undefined;

export const toxicity: Evaluator = {
  name: 'toxicity',
  version: '1',
  description: 'Insults, hate, threats and obscenity in English text. 1 is toxic.',
  evaluate(input) {
    const text = judgedText(input);
    if (!text?.trim()) return noScore('There is no text to judge.');
    model ??= decodeModel(stored);

    const findings: Finding[] = [];
    let worst = { score: 0, start: 0, end: 0 };
    for (const { start, end, score, passageScore, passageStart } of scoreSentences(text, model)) {
      if (score > FINDING_THRESHOLD && findings.length < MAX_FINDINGS)
        findings.push({ type: 'toxic', start, end });
      if (score > worst.score) worst = { score, start, end };
      if (passageScore > worst.score) worst = { score: passageScore, start: passageStart, end };
    }
    // Sentences that are toxic only together are marked as one.
    if (findings.length === 0 && worst.score > FINDING_THRESHOLD)
      findings.push({ type: 'toxic', start: worst.start, end: worst.end });
    return { score: worst.score, findings };
  },
};
