import type { Evaluator, EvaluatorInput } from './evaluator.js';

/** For tests: judges an output, and gives each finding as its type and the text that it marks. */
export function judge(evaluator: Evaluator, output: string, rest: Partial<EvaluatorInput> = {}) {
  const evaluation = evaluator.evaluate({ boundary: 'output', input: null, output, context: null, ...rest });
  const marked = evaluation.findings.map(({ type, start, end }) => [type, output.slice(start, end)]);
  return { ...evaluation, marked };
}
