import { parseTrigger } from './parse.js';

const mirrored = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;

export interface Threshold {
  /** The score's path, which is also its key in an evaluation's `values`. */
  field: string;
  comparator: keyof typeof mirrored;
  threshold: number;
}

/** Null unless the whole trigger, which must be valid, orders one score against a number. */
export function thresholdOf(trigger: string): Threshold | null {
  const condition = parseTrigger(trigger);
  if (condition.kind !== 'compare') return null;
  const { left, right, comparator } = condition;
  if (comparator === '=' || comparator === '!=') return null;
  const [score, limit] = left.kind === 'field' ? [left, right] : [right, left];
  if (score.kind !== 'field' || score.field.score === null) return null;
  if (limit.kind !== 'literal' || typeof limit.value !== 'number') return null;
  return {
    field: score.field.path,
    comparator: score === left ? comparator : mirrored[comparator],
    threshold: limit.value,
  };
}
