export { builtInEvaluators } from './built-in.js';
export { checkRule, scoreVersion } from './configured/configured.js';
export type { Evaluation, EvaluatorInput, Finding } from './evaluator.js';
export { judgedText, MAX_FINDINGS } from './evaluator.js';
export { compileSuite, type Suite, scoreWith } from './suite.js';
