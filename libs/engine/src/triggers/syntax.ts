import type { Scalar } from '@andon/schemas/avro';
import type { Field } from './fields.js';

export type Literal = { kind: 'literal'; value: Scalar; position: number };
export type Operand = Literal | { kind: 'field'; field: Field; position: number };

export const comparators = ['=', '!=', '<', '<=', '>', '>='] as const;
export type Comparator = (typeof comparators)[number];

export type Condition =
  | { kind: 'and' | 'or'; conditions: Condition[] }
  | { kind: 'not'; condition: Condition }
  | { kind: 'compare'; comparator: Comparator; left: Operand; right: Operand }
  | { kind: 'in'; left: Operand; items: Literal[] }
  | { kind: 'contains' | 'matches'; left: Operand; right: Operand }
  | { kind: 'flag'; left: Operand };

/** A condition with no `and`, `or` or `not` in it. */
export type Comparison = Extract<Condition, { left: Operand }>;

export function comparisonsOf(condition: Condition): Comparison[] {
  if ('left' in condition) return [condition];
  return condition.kind === 'not'
    ? comparisonsOf(condition.condition)
    : condition.conditions.flatMap(comparisonsOf);
}

export function operandsOf(comparison: Comparison): Operand[] {
  if (comparison.kind === 'flag') return [comparison.left];
  return [comparison.left, ...(comparison.kind === 'in' ? comparison.items : [comparison.right])];
}
