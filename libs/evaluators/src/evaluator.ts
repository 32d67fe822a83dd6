export interface EvaluatorInput {
  boundary: 'input' | 'operation' | 'output';
  input: string | null;
  output: string | null;
  context: string | null;
}

/** A marked part of the judged text, in UTF-16 offsets with the end exclusive. */
export interface Finding {
  type: string;
  start: number;
  end: number;
}

export interface Evaluation {
  /** From 0 to 1; null when there is nothing to judge or to compare against. */
  score: number | null;
  findings: Finding[];
  /** Never quotes the judged text, so it is safe to log. */
  reason?: string;
}

export interface Evaluator {
  name: string;
  version: string;
  description: string;
  evaluate(input: EvaluatorInput): Evaluation;
}

export const MAX_FINDINGS = 100;

/** The text that a boundary is about. An operation is judged by its result, or by its arguments until it has one. */
export function judgedText({ boundary, input, output }: EvaluatorInput): string | null {
  if (boundary === 'input') return input;
  return boundary === 'output' ? output : (output ?? input);
}

export const noScore = (reason: string): Evaluation => ({ score: null, findings: [], reason });
