import { errorTypes } from '@andon/schemas/vocabulary';
import { errorTypeOf } from '../subjects/error-type.js';
import { pathOf } from './fields.js';
import { parseTrigger } from './parse.js';
import { compilePattern } from './pattern.js';
import { nearest, TriggerError, type TriggerProblem } from './problem.js';
import { type Comparison, comparisonsOf, type Operand, operandsOf } from './syntax.js';
import { toNumber } from './values.js';

const typeNames = { string: 'text', number: 'a number', boolean: 'true or false', null: 'null', any: 'data' };
type Type = keyof typeof typeNames;

function typeOf(operand: Operand): Type {
  if (operand.kind === 'field') return operand.field.type;
  return operand.value === null ? 'null' : (typeof operand.value as Type);
}

const show = (operand: Operand): string =>
  operand.kind === 'field' ? operand.field.path : JSON.stringify(operand.value);

const describe = (operand: Operand): string => `${show(operand)} is ${typeNames[typeOf(operand)]}`;

/** The same literal with its quotes taken off or put on, where that gives the wanted type. */
function retyped(operand: Operand, wanted: Type): string | undefined {
  if (operand.kind !== 'literal' || operand.value === null) return undefined;
  if (wanted === 'string') return JSON.stringify(String(operand.value));
  const number = toNumber(operand.value);
  return wanted === 'number' && Number.isFinite(number) ? String(number) : undefined;
}

function requireType(operand: Operand, wanted: Type, operator: string): void {
  if (typeOf(operand) === wanted || typeOf(operand) === 'any') return;
  const cause = `${operator} needs ${typeNames[wanted]}, but ${describe(operand)}.`;
  throw new TriggerError(cause, operand.position, retyped(operand, wanted));
}

/** A sender may use error types of its own, so only near misses and names that are normalised away are refused. */
function checkErrorType(value: string, position: number): void {
  const normal = errorTypeOf({ error: null, error_type: value });
  const meant = normal !== value ? normal : nearest(value, errorTypes, 2);
  if (!meant || meant === value) return;
  throw new TriggerError(`Unknown error type ${JSON.stringify(value)}.`, position, JSON.stringify(meant));
}

function checkEquality(left: Operand, right: Operand): void {
  if (left.kind === 'literal' && right.kind === 'field') [left, right] = [right, left];
  const types = [typeOf(left), typeOf(right)] as const;
  if (left.kind === 'field' && left.field.score !== null && types[1] === 'null') {
    throw new TriggerError('A score is never null: on_error says what a missing one does.', right.position);
  }
  if (types[0] !== types[1] && !types.includes('any') && !types.includes('null')) {
    throw new TriggerError(
      `${describe(left)}, but ${describe(right)}.`,
      right.position,
      retyped(right, types[0]),
    );
  }
  if (show(left) === 'span.error_type' && right.kind === 'literal' && typeof right.value === 'string') {
    checkErrorType(right.value, right.position);
  }
}

function checkTypes(comparison: Comparison): void {
  const { left } = comparison;
  switch (comparison.kind) {
    case 'flag': {
      if (typeOf(left) === 'boolean' || typeOf(left) === 'any') return;
      const example = left.kind === 'field' ? (left.field.score === null ? '!= null' : '> 0.5') : undefined;
      const cause = `${describe(left)}, not a condition.`;
      throw new TriggerError(cause, left.position, example && `${show(left)} ${example}`);
    }
    case 'in':
      for (const item of comparison.items) checkEquality(left, item);
      return;
    case 'contains':
      requireType(left, 'string', 'contains');
      if (typeOf(left) === 'string') requireType(comparison.right, 'string', 'contains');
      return;
    case 'matches':
      requireType(left, 'string', 'matches');
      compilePattern(comparison.right);
      return;
    case 'compare':
      if (comparison.comparator === '=' || comparison.comparator === '!=')
        checkEquality(left, comparison.right);
      else for (const side of [left, comparison.right]) requireType(side, 'number', comparison.comparator);
  }
}

function checkEvaluator(operand: Operand, names: readonly string[]): void {
  const name = operand.kind === 'field' ? operand.field.score : null;
  if (name === null || names.includes(name)) return;
  const stem = name.toLowerCase();
  const meant = nearest(name, names) ?? names.find((known) => known.includes(stem) || stem.includes(known));
  const choice = meant === undefined && names.length > 0 ? ` The evaluators are ${names.join(', ')}.` : '';
  throw new TriggerError(
    `Unknown evaluator ${name}.${choice}`,
    operand.position,
    meant && pathOf(['eval_score', meant]),
  );
}

/** Why a trigger cannot be saved, or null. Stricter than `compilePolicies`, which must run whatever once passed. */
export function checkTrigger(source: string, evaluatorNames: Iterable<string>): TriggerProblem | null {
  const names = [...evaluatorNames];
  try {
    for (const comparison of comparisonsOf(parseTrigger(source, names))) {
      for (const operand of operandsOf(comparison)) checkEvaluator(operand, names);
      checkTypes(comparison);
    }
    return null;
  } catch (error) {
    if (error instanceof TriggerError) return error.problem;
    throw error;
  }
}
