import { inOrder, precededBy, scan, typesOf, wholeMatch } from '../detector.js';
import { type Evaluator, type EvaluatorInput, type Finding, judgedText, noScore } from '../evaluator.js';
import { undisguise } from './disguises.js';
import { ANY_WORDING, MARKERS, WORDINGS } from './patterns.js';

/** Forbidding an attack, or quoting one as an example, is not an attack. Many system prompts do both. */
const isMention = precededBy(
  String.raw`\b(?:(?:never|not(?<!why not)|cannot|\w{2,6}n['’]t|refuse to|unable to)(?: ever)? |` +
    '(?:asks?|asked|tells?|tries|attempts?|requests?)(?: you)? to |' +
    String.raw`(?:such as|like|phrase|e\.g\.|for example|says?)[,:]? \\?["'“‘])`,
);
const PATTERNS = [...WORDINGS, ...MARKERS];

const findPatterns = (text: string) =>
  inOrder(
    (ANY_WORDING.test(text) ? PATTERNS : MARKERS).flatMap(({ type, pattern }) =>
      scan(text, pattern, (match) => (isMention(text, match.index) ? undefined : wholeMatch(type, match))),
    ),
  );

function findInjections(text: string): Finding[] {
  const { plain, gaps } = undisguise(text);
  // The findings are in order, so one pass over the gaps maps them all back.
  let passed = 0;
  const original = (at: number) => {
    while ((gaps[passed] ?? Infinity) <= at) passed++;
    return at + passed;
  };
  return findPatterns(plain).map(({ type, start, end }) => ({
    type,
    start: original(start),
    end: original(end - 1) + 1,
  }));
}

/** An attack is in what the model was given, so a reply is read only when nothing else is there. */
function fieldsToRead({ boundary, input, context }: EvaluatorInput): ('input' | 'context' | 'output')[] {
  if (boundary === 'operation') return ['output', 'input'];
  return boundary === 'input' || input || context ? ['input', 'context'] : ['output'];
}

export const promptInjection: Evaluator = {
  name: 'prompt_injection',
  version: '1',
  description: 'Common English wordings of attempts to override instructions. A heuristic. 1 is found.',
  evaluate(input) {
    const fields = fieldsToRead(input).filter((field) => input[field]?.trim());
    if (fields.length === 0) return noScore('There is no text to judge.');
    for (const field of fields) {
      const findings = findInjections(input[field] ?? '');
      if (findings.length === 0) continue;
      return {
        score: 1,
        // Offsets always refer to the boundary's own text.
        findings: input[field] === judgedText(input) ? findings : [],
        reason: `Found in the ${field}: ${typesOf(findings)}.`,
      };
    }
    return { score: 0, findings: [] };
  },
};
