import type { SpecOf } from '@andon/schemas/evaluators';
import { RE2JS } from 're2js';
import { type Evaluation, type Finding, MAX_FINDINGS } from '../evaluator.js';
import { linearPattern } from './pattern.js';

const maxSearchedChars = 1_000_000;

/** Scores 1 where the pattern matches. */
export function compileRegex(spec: SpecOf<'regex'>): (text: string) => Evaluation {
  const pattern = linearPattern(spec.pattern, spec.case_sensitive ? 0 : RE2JS.CASE_INSENSITIVE);
  return (text) => {
    // Asking whether it matches is much faster than asking where.
    if (!pattern.test(text)) return { score: 0, findings: [] };
    const matcher = pattern.matcher(text);
    const findings: Finding[] = [];
    // Each search may read to the end of the text, so a long text gets fewer of them.
    const maxFindings = Math.min(Math.ceil(maxSearchedChars / text.length), MAX_FINDINGS);
    while (findings.length < maxFindings && matcher.find()) {
      findings.push({ type: 'match', start: matcher.start(), end: matcher.end() });
    }
    return { score: 1, findings };
  };
}
