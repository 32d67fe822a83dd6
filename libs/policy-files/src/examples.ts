import {
  compilePolicies,
  type Decision,
  decide,
  errorTypeOf,
  initialDepth,
  neededScores,
  type PolicySet,
  parseArguments,
  type Subject,
} from '@andon/engine';
import { builtInEvaluators, scoreWith } from '@andon/evaluators';
import type { Policy, PolicySpec } from '@andon/schemas/policy';
import type { PolicyTest } from '@andon/schemas/policy-file';
import type { Score } from '@andon/schemas/traces';
import type { Contents, Entry } from './contents.js';
import type { Place, Problem } from './located.js';
import { assertValid, PolicyFileError } from './read.js';

export interface TestResult extends Place {
  name: string;
  /** Empty where it passed. */
  failures: string[];
  evaluations: Decision['evaluations'];
}

/** The first in the files counts as the oldest. An example has no trace id, so any rollout above 0 takes it. */
function asStored(spec: PolicySpec, index: number): Policy {
  const time = new Date(index).toISOString();
  const stored = { id: spec.name, version: 1, created_at: time, updated_at: time, archived_at: null };
  return { ...spec, ...stored, rollout_pct: spec.rollout_pct === 0 ? 0 : 100 };
}

function subjectOfExample(span: PolicyTest['span']): Subject {
  const { operation, boundary = operation ? 'operation' : 'output' } = span;
  const given = operation?.arguments ?? null;
  const argumentsText = typeof given === 'string' ? given : JSON.stringify(given);
  const call =
    boundary === 'operation' && operation ? { ...operation, arguments: parseArguments(argumentsText) } : null;
  const result: Partial<PolicyTest['span']> = boundary === 'input' ? {} : span;
  const error = result.error || null;
  return {
    trace_id: 'example',
    span_id: 'example',
    boundary,
    project: span.project ?? null,
    environment: span.environment ?? null,
    model: span.model ?? null,
    session_id: span.session_id ?? null,
    span: {
      name: call?.name ?? span.name ?? null,
      type: call ? 'tool' : 'llm',
      error,
      error_type: errorTypeOf({ error, error_type: result.error_type ?? null }),
      latency_ms: result.latency_ms ?? null,
      prompt_tokens: result.prompt_tokens ?? null,
      completion_tokens: result.completion_tokens ?? null,
      cost: result.cost ?? null,
    },
    input: call ? argumentsText : (span.input ?? null),
    output: result.output ?? null,
    context: span.context ?? null,
    metadata: span.metadata,
    operation: call,
    scores: Object.fromEntries(
      Object.entries(span.scores).filter((score): score is [string, number] => score[1] !== null),
    ),
    decided_inline: false,
  };
}

/** The earlier attempts gave the same answer, and count towards the caps of the policies that asked for them. */
function decideAt(attempt: number, policies: PolicySet, first: Subject, scores: Score[]): Decision {
  const occasion = { policies, killSwitches: [], scores, decidedBy: 'check', random: () => 0 } as const;
  let decision = decide({ ...occasion, subject: first, depth: initialDepth });
  for (let cascade = 1; cascade <= attempt; cascade++) {
    const { enforced, depth } = decision;
    const fellBack = enforced?.type === 'fallback';
    const subject = { ...first, span: { ...first.span, type: fellBack ? 'fallback' : 'retry' } };
    decision = decide({ ...occasion, subject, depth: { ...depth, enforce: { ...depth.enforce, cascade } } });
  }
  return decision;
}

const listed = (names: string[]): string =>
  [...new Set(names)]
    .sort()
    .map((name) => `"${name}"`)
    .join(', ') || 'none';

function mismatches({ expect, policy, matched }: PolicyTest, { enforced, evaluations }: Decision): string[] {
  const described = (verdict: string, by?: string) => (by === undefined ? verdict : `${verdict} by "${by}"`);
  const verdict = enforced?.type ?? 'allow';
  const matching = listed(evaluations.filter((one) => one.matched).map(({ policy_name }) => policy_name));
  const failures: string[] = [];
  if (verdict !== expect || (policy !== undefined && policy !== enforced?.policy_name))
    failures.push(`Expected ${described(expect, policy)}, got ${described(verdict, enforced?.policy_name)}.`);
  if (matched && listed(matched) !== matching)
    failures.push(`Expected ${listed(matched)} to match, got ${matching}.`);
  return failures;
}

function runTest(test: PolicyTest, policies: PolicySet, ownEvaluators: readonly string[]) {
  const subject = subjectOfExample(test.span);
  const scores: Score[] = [];
  const lacking: string[] = [];
  for (const name of neededScores(policies, subject)) {
    if (Object.hasOwn(test.span.scores, name)) continue;
    const evaluator = ownEvaluators.includes(name) ? undefined : builtInEvaluators.get(name);
    if (evaluator) scores.push(scoreWith(evaluator, subject));
    else lacking.push(name);
  }
  const decision = decideAt(test.span.attempt, policies, subject, scores);
  const { evaluations } = decision;
  // Otherwise a test that expects `allow` would pass without its policy having been tried.
  const untried = lacking
    .filter((name) => evaluations.some(({ error, values }) => error && `eval_score.${name}` in values))
    .map((name) => `Only a server can score ${name}. Give it under span.scores, as a number or null.`);
  return { name: test.name, failures: [...untried, ...mismatches(test, decision)], evaluations };
}

/** A misspelt score would be passed over, and its test could pass for the wrong reason. */
function unknownScores({ value, placeOf }: Entry<PolicyTest>, known: string[]): Problem[] {
  return Object.keys(value.span.scores)
    .filter((name) => !known.includes(name))
    .map((name) => ({
      ...placeOf('span', 'scores', name),
      message: `No evaluator is named "${name}". There are ${listed(known)}.`,
    }));
}

/** Throws where the files are invalid or have no tests. */
export function runTests(contents: Contents): TestResult[] {
  const { policies, tests, evaluators } = contents;
  const known = [...new Set([...builtInEvaluators.keys(), ...evaluators])];
  assertValid(contents, known);
  if (tests.length === 0) throw new Error('The files have no tests. List some under `tests:`.');
  if (policies.length === 0) throw new Error('The files have tests, but no policies to run them against.');
  const names = new Set(policies.map(({ value }) => value.name));
  const strangers = tests.flatMap(({ value: { policy, matched = [] }, placeOf }) =>
    [...(policy === undefined ? [] : [policy]), ...matched]
      .filter((name) => !names.has(name))
      .map((name) => ({
        ...placeOf(name === policy ? 'policy' : 'matched'),
        message: `No policy is named "${name}".`,
      })),
  );
  strangers.push(...tests.flatMap((test) => unknownScores(test, known)));
  if (strangers.length > 0) throw new PolicyFileError(strangers);
  const set = compilePolicies(policies.map(({ value }, index) => asStored(value, index)));
  return tests.map(({ value, placeOf }) => ({ ...placeOf(), ...runTest(value, set, evaluators) }));
}
