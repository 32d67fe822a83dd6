import { type Evaluator, judgedText, noScore } from '../evaluator.js';
import stored from './model.generated.json' with { type: 'json' };
import { decodeModel, type Model } from './model.js';
import { scoreText } from './scoring.js';

let model: Model | undefined;

export const toxicity: Evaluator = {
  name: 'toxicity',
  version: '1',
  description: 'Insults, hate, threats and obscenity in English text. 1 is toxic.',
  evaluate(input) {
    const text = judgedText(input);
    if (!text?.trim()) return noScore('There is no text to judge.');
    model ??= decodeModel(stored);
    return scoreText(text, model);
  },
};
