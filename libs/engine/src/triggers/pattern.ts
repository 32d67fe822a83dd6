import { RE2JS } from 're2js';
import { TriggerError } from './problem.js';
import type { Operand } from './syntax.js';

/** Matching costs the text's length times the program's size, and `x{1000}` makes a large program cheaply. */
const maxProgramSize = 10_000;

export function compilePattern(operand: Operand): RE2JS {
  const { position } = operand;
  if (operand.kind !== 'literal' || typeof operand.value !== 'string') {
    throw new TriggerError('matches takes a pattern in quotes.', position);
  }
  let pattern: RE2JS;
  try {
    pattern = RE2JS.compile(operand.value);
  } catch (error) {
    const cause = (error as Error).message.replace('error parsing regexp: ', '');
    const hint = /\(\?<?[=!]|\\[1-9]/.test(operand.value)
      ? ' Patterns run in linear time, so they have no lookaround or backreferences.'
      : '';
    throw new TriggerError(`The pattern is not valid: ${cause}.${hint}`, position);
  }
  if (pattern.programSize() > maxProgramSize) throw new TriggerError('The pattern is too large.', position);
  return pattern;
}
