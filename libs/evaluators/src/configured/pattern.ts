import { RE2JS } from 're2js';

/** Matching costs the text's length times the program's size, and `x{1000}` makes a large program cheaply. */
const maxProgramSize = 10_000;

/** Compiles a pattern that matches in linear time, or throws an error that says why it cannot. */
export function linearPattern(source: string, flags = 0): RE2JS {
  let pattern: RE2JS;
  try {
    pattern = RE2JS.compile(RE2JS.translateRegExp(source), flags);
  } catch (error) {
    const cause = (error as Error).message.replace('error parsing regexp: ', '');
    const hint = /\(\?<?[=!]|\\[1-9]/.test(source)
      ? ' Patterns run in linear time, so they have no lookaround or backreferences.'
      : '';
    throw new Error(`The pattern is not valid: ${cause}.${hint}`);
  }
  if (pattern.programSize() > maxProgramSize) throw new Error('The pattern is too large.');
  return pattern;
}
