import type { SpecOf } from '@andon/schemas/evaluators';
import type { Evaluation } from '../evaluator.js';
import { compileLinearSchema } from './linear-ajv.js';

const maxDepth = 64;
const maxReasonChars = 500;

const invalid = (reason: string): Evaluation => ({
  score: 0,
  findings: [],
  reason: reason.slice(0, maxReasonChars),
});

const nestsDeeperThan = (value: unknown, depth: number): boolean =>
  typeof value === 'object' &&
  value !== null &&
  (depth === 0 || Object.values(value).some((inner) => nestsDeeperThan(inner, depth - 1)));

/** Scores 1 where the whole text is JSON that fits the schema. */
export function compileJsonSchema({ schema }: SpecOf<'json_schema'>): (text: string) => Evaluation {
  const violationOf = compileLinearSchema(schema);
  return (text) => {
    let value: unknown;
    try {
      value = JSON.parse(text);
    } catch {
      const fenced = text.trimStart().startsWith('```');
      return invalid(fenced ? 'The text is not JSON: it is in a code fence.' : 'The text is not JSON.');
    }
    if (nestsDeeperThan(value, maxDepth)) return invalid(`The JSON nests over ${maxDepth} levels deep.`);
    const violation = violationOf(value);
    return violation ? invalid(`${violation.schemaPath}: ${violation.message}`) : { score: 1, findings: [] };
  };
}
