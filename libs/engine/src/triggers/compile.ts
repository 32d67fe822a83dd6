import type { Field } from './fields.js';
import { compilePattern } from './pattern.js';
import { type Comparator, type Comparison, type Condition, type Operand, operandsOf } from './syntax.js';
import { contains, equals, toNumber, toText } from './values.js';

/** The values of fields, each read once for all policies. */
export type Slots = readonly unknown[];

/** Null is "unknown": the answer depends on a score that is missing. */
export type Test = (slots: Slots) => boolean | null;

type SlotOf = (field: Field) => number;

const relations: Record<Comparator, (left: unknown, right: unknown) => boolean> = {
  '=': equals,
  '!=': (left, right) => !equals(left, right),
  '<': (left, right) => toNumber(left) < toNumber(right),
  '<=': (left, right) => toNumber(left) <= toNumber(right),
  '>': (left, right) => toNumber(left) > toNumber(right),
  '>=': (left, right) => toNumber(left) >= toNumber(right),
};

function compileOperand(operand: Operand, slotOf: SlotOf): (slots: Slots) => unknown {
  if (operand.kind === 'literal') return () => operand.value;
  const slot = slotOf(operand.field);
  return (slots) => slots[slot];
}

/** The commonest comparisons by far, a field with a constant, each as one closure that calls no other. */
function compileSimple(comparison: Comparison, slotOf: SlotOf): Test | undefined {
  if (comparison.kind !== 'compare' && comparison.kind !== 'contains') return undefined;
  const { left, right } = comparison;
  if (left.kind !== 'field' || right.kind !== 'literal') return undefined;
  const slot = slotOf(left.field);
  const { value } = right;
  const limit = toNumber(value);
  const absent = left.field.score === null ? false : null;
  switch (comparison.kind === 'compare' ? comparison.comparator : comparison.kind) {
    case '<':
      return (slots) => (slots[slot] === null ? absent : toNumber(slots[slot]) < limit);
    case '<=':
      return (slots) => (slots[slot] === null ? absent : toNumber(slots[slot]) <= limit);
    case '>':
      return (slots) => (slots[slot] === null ? absent : toNumber(slots[slot]) > limit);
    case '>=':
      return (slots) => (slots[slot] === null ? absent : toNumber(slots[slot]) >= limit);
    case '=':
      return absent === null ? undefined : (slots) => equals(slots[slot], value);
    case 'contains':
      return absent === null ? undefined : (slots) => contains(slots[slot], value);
    default:
      return undefined;
  }
}

function compileRelation(comparison: Comparison, slotOf: SlotOf): Test {
  const left = compileOperand(comparison.left, slotOf);
  switch (comparison.kind) {
    case 'flag':
      return (slots) => equals(left(slots), true);
    case 'in': {
      const items = comparison.items.map(({ value }) => value);
      const hasNull = items.includes(null);
      return (slots) => {
        const value = left(slots);
        if (value === null) return hasNull;
        for (const item of items) if (equals(value, item)) return true;
        return false;
      };
    }
    case 'matches': {
      const pattern = compilePattern(comparison.right);
      return (slots) => {
        const value = left(slots);
        return value !== null && pattern.test(toText(value));
      };
    }
    default: {
      const right = compileOperand(comparison.right, slotOf);
      const relation = comparison.kind === 'compare' ? relations[comparison.comparator] : contains;
      return (slots) => relation(left(slots), right(slots));
    }
  }
}

function compileComparison(comparison: Comparison, slotOf: SlotOf): Test {
  const simple = compileSimple(comparison, slotOf);
  if (simple) return simple;
  const test = compileRelation(comparison, slotOf);
  const scoreSlots = operandsOf(comparison).flatMap((operand) =>
    operand.kind === 'field' && operand.field.score !== null ? [slotOf(operand.field)] : [],
  );
  if (scoreSlots.length === 0) return test;
  return (slots) => (scoreSlots.some((slot) => slots[slot] === null) ? null : test(slots));
}

/** Kleene's logic: one false settles an `and` and one true an `or`, whatever else is unknown. */
export function compileCondition(condition: Condition, slotOf: SlotOf): Test {
  if ('left' in condition) return compileComparison(condition, slotOf);
  if (condition.kind === 'not') {
    const test = compileCondition(condition.condition, slotOf);
    return (slots) => {
      const result = test(slots);
      return result === null ? null : !result;
    };
  }
  const tests = condition.conditions.map((part) => compileCondition(part, slotOf));
  const settling = condition.kind === 'or';
  return (slots) => {
    let unknown = false;
    for (let index = 0; index < tests.length; index++) {
      const result = (tests[index] as Test)(slots);
      if (result === settling) return settling;
      if (result === null) unknown = true;
    }
    return unknown ? null : !settling;
  };
}
