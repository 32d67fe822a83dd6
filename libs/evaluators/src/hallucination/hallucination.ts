import { typesOf } from '../detector.js';
import { type Evaluation, type Evaluator, type Finding, MAX_FINDINGS, noScore } from '../evaluator.js';
import { Closeness } from './closeness.js';
import { conflictsIn } from './conflicts.js';
import { holdsMaterial, unwrap } from './prompt-material.js';
import { read } from './reading.js';
import { Reference } from './reference.js';
import type { Clause, Sentence } from './sentence.js';

/** Declining to answer and offering more help are not claims about the world. */
const NOT_A_CLAIM =
  /\b(?:(?:do(?:es)?|did|could|can) ?n[o'’]t (?:\w+ )?(?:mention|say|specify|state|find|have (?:\w+ ){0,2}(?:information|details|access)|(?:contain|provide|include) (?:\w+ ){0,2}(?:information|details))|not (?:mentioned|specified|stated)|no (?:information|mention)|let (?:me|us) know|feel free|thanks? (?:you )?for|happy to help|have an? \w+ (?:day|trip|weekend|evening)|(?:sorry|apologi[sz]e) (?:for|to hear|about)|hope (?:this|that|you)|I (?:completely |totally )?understand (?:how|your))\b/i;
const PROMPT_CREDIT = 0.5;
/** Lets a short sentence have a word or two of its own. */
const BENEFIT_OF_DOUBT_TERMS = 1.5;
/** A sentence is unsupported once more than this share of it is missing from the reference. */
const MAX_MISSING_SHARE = 0.5;
const MIN_INVENTED_WORDS = 3;

export const hallucination: Evaluator = {
  name: 'hallucination',
  version: '1',
  description: 'How well the context, or else the prompt, supports the output. 1 is fully supported.',
  evaluate({ boundary, input, output, context }) {
    if (boundary !== 'output') return noScore('Only an output is checked for support.');
    if (!output?.trim()) return noScore('There is no text to judge.');
    const promptText = unwrap(input ?? '');
    const prompt = read(promptText, 'keep code');
    const given = context ? new Reference(read(unwrap(context), 'keep code')) : undefined;
    if (given && !given.isEmpty) return judge(output, given, new Reference(prompt));
    const sentences = [...prompt];
    if (holdsMaterial(promptText, sentences, read(output, 'skip code')))
      return judge(output, new Reference(sentences), new Reference([]));
    return noScore('There is no context, and the prompt holds no reference material.');
  },
};

function judge(output: string, reference: Reference, prompt: Reference): Evaluation {
  const findings: Finding[] = [];
  const closeness = new Closeness();
  for (const sentence of read(output, 'skip code')) {
    closeness.add(sentence, reference);
    if (!sentence.isQuestion && findings.length < MAX_FINDINGS)
      findings.push(...check(output, sentence, reference, prompt));
  }
  // Any finding puts the score under 0.5. Within each half, answers rank by how closely they follow the reference.
  const rank = closeness.value;
  if (findings.length === 0) return { score: 0.6 + 0.4 * rank, findings };
  return {
    score: 0.4 * rank,
    findings: findings.slice(0, MAX_FINDINGS),
    reason: `Found: ${typesOf(findings).replaceAll('_', ' ')}.`,
  };
}

function check(output: string, sentence: Sentence, reference: Reference, prompt: Reference): Finding[] {
  const { start, end, clauses } = sentence;
  const findings: Finding[] = [];
  for (const clause of clauses) findings.push(...conflictsIn(clause, reference, prompt));
  if (isMostlyMissing(sentence, reference, prompt))
    findings.push({ type: 'unsupported_sentence', start, end });
  else for (const clause of clauses) findings.push(...inventionIn(clause, reference, prompt));
  if (findings.length === 0 || !NOT_A_CLAIM.test(output.slice(start, end))) return findings;
  // A courtesy excuses its wording, but not a figure or a contradiction that comes along in another clause.
  return findings.filter((finding) => {
    const at = clauses.findLastIndex(({ terms }) => (terms[0]?.start ?? start) <= finding.start);
    const clauseText = output.slice(
      clauses[at - 1]?.terms.at(-1)?.end ?? start,
      clauses[at + 1]?.terms[0]?.start ?? end,
    );
    return finding.type !== 'unsupported_sentence' && !NOT_A_CLAIM.test(clauseText);
  });
}

/** A clause of which nothing is known, added to a sentence that is otherwise supported. */
function inventionIn({ terms }: Clause, reference: Reference, prompt: Reference): Finding[] {
  if (terms.length < MIN_INVENTED_WORDS) return [];
  if (terms.some((term) => reference.credit(term) > 0 || prompt.credit(term) > 0)) return [];
  const words = terms.filter(({ kind }) => kind === 'word');
  const [first, last] = [words[0], words.at(-1)];
  if (!first || !last || words.length < MIN_INVENTED_WORDS) return [];
  return [{ type: 'unsupported_clause', start: first.start, end: last.end }];
}

function isMostlyMissing({ terms }: Sentence, reference: Reference, prompt: Reference): boolean {
  let counted = BENEFIT_OF_DOUBT_TERMS;
  let missing = 0;
  for (const term of terms) {
    const credit = reference.credit(term);
    if (term.kind === 'chat' && credit === 0) continue;
    counted++;
    if (credit < 1) missing += 1 - Math.max(credit, prompt.usesOf(term.key).length > 0 ? PROMPT_CREDIT : 0);
  }
  return missing / counted > MAX_MISSING_SHARE;
}
