import type { FieldIssue } from '@andon/schemas/commands';
import type { EvaluatorSpec, SpecOf } from '@andon/schemas/evaluators';
import { type Evaluation, type Evaluator, judgedText, noScore } from '../evaluator.js';
import { compileJsonSchema } from './json-schema.js';
import { compileKeywords } from './keywords.js';
import { compileRegex } from './regex.js';

/** By type, the field that holds the rule. */
const ruleFields = { json_schema: 'schema', regex: 'pattern', keywords: 'keywords' };

type RuleSpec = SpecOf<keyof typeof ruleFields>;

export const isRule = (spec: { type: string }): spec is RuleSpec => Object.hasOwn(ruleFields, spec.type);

function compileRule(spec: RuleSpec): (text: string) => Evaluation {
  if (spec.type === 'json_schema') return compileJsonSchema(spec);
  return spec.type === 'regex' ? compileRegex(spec) : compileKeywords(spec);
}

/** Why a spec that has the right shape cannot be run. */
export function checkRule(spec: EvaluatorSpec): FieldIssue | undefined {
  if (!isRule(spec)) return undefined;
  try {
    // The trial shows up a schema that refers to itself without end.
    compileRule(spec)('null');
    return undefined;
  } catch (error) {
    return { field: ruleFields[spec.type], message: (error as Error).message };
  }
}

/** What a score records. The type tells a built-in evaluator from one that took its name. */
export const scoreVersion = ({ spec, version }: { spec: { type: string }; version: number }): string =>
  `${spec.type}@${version}`;

export function ruleEvaluator(name: string, version: number, spec: RuleSpec): Evaluator {
  // Every change of a workspace's configuration makes a new suite, so each rule waits for its first use.
  let check: ReturnType<typeof compileRule> | undefined;
  return {
    name,
    version: scoreVersion({ spec, version }),
    description: spec.description ?? '',
    evaluate(input) {
      const text = judgedText(input);
      if (text === null) return noScore('There is no text to judge.');
      check ??= compileRule(spec);
      return check(text);
    },
  };
}
