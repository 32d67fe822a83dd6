import { builtInEvaluators } from '@andon/evaluators';
import type { WorkspaceState } from './workspace-state.js';

/** The names that a trigger may put after `eval_score.`. */
export const evaluatorNames = (state: WorkspaceState): string[] => [
  ...builtInEvaluators.keys(),
  ...state.all('evaluator').map(({ name }) => name),
];
