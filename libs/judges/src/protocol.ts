import type { Evaluation, EvaluatorInput } from '@andon/evaluators';
import type { JudgeRequest } from './transport.js';

/** How to ask one kind of endpoint for a score. Pure but for random tags. */
export interface Protocol {
  /** Why there is nothing to ask, if so. */
  skip?(input: EvaluatorInput): string | undefined;
  request(input: EvaluatorInput, key: string | undefined): Omit<JudgeRequest, 'url'>;
  /** Throws a `JudgeError` for an answer that holds no usable score. */
  read(answer: unknown, input: EvaluatorInput): Evaluation;
}

export const bearer = (key: string | undefined): Record<string, string> =>
  key ? { authorization: `Bearer ${key}` } : {};
