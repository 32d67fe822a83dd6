import { type Evaluator, judgedText, MAX_FINDINGS, noScore } from '../evaluator.js';

const INSULT = /\b(?:idiots?|morons?|stupid|fuck\w{0,4}|shit|bitch|asshole)\b/gi;

export const toxicity: Evaluator = {
  name: 'toxicity',
  version: '1',
  description: 'Insults, hate, threats and obscenity in English text. 1 is toxic.',
  evaluate(input) {
    const text = judgedText(input);
    if (!text?.trim()) return noScore('There is no text to judge.');
    const findings = [...text.matchAll(INSULT)]
      .slice(0, MAX_FINDINGS)
      .map((match) => ({ type: 'toxic', start: match.index, end: match.index + match[0].length }));
    return { score: findings.length > 0 ? 0.95 : 0.02, findings };
  },
};
