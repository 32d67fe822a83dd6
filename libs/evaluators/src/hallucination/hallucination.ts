import { type Evaluation, type Evaluator, type Finding, MAX_FINDINGS, noScore } from '../evaluator.js';
import { conflictsIn } from './conflicts.js';
import { holdsMaterial, unwrap } from './prompt-material.js';
import { read, type Sentence } from './reading.js';
import { Reference } from './reference.js';

/** Declining to answer and offering more help are not claims about the world. */
const NOT_A_CLAIM =
  /\b(?:(?:do(?:es)?|did|could|can) ?n[o'’]t (?:\w+ )?(?:mention|say|specify|state|find|have (?:\w+ ){0,2}(?:information|details|access)|(?:contain|provide|include) (?:\w+ ){0,2}(?:information|details))|not (?:mentioned|specified|stated)|no (?:information|mention)|let (?:me|us) know|feel free|thanks? (?:you )?for|happy to help|have an? \w+ (?:day|trip|weekend|evening)|(?:sorry|apologi[sz]e) (?:for|to hear|about)|hope (?:this|that|you)|I (?:completely |totally )?understand (?:how|your))\b/i;
const PROMPT_CREDIT = 0.5;
/** Lets a short sentence have a word or two of its own. */
const BENEFIT_OF_DOUBT_TERMS = 1.5;
/** A sentence is unsupported once more than this share of it is missing from the reference. */
const MAX_MISSING_SHARE = 0.5;
const PERSONAL_REMARK_TERMS = 2;

export const hallucination: Evaluator = {
  name: 'hallucination',
  version: '1',
  description: 'How well the context, or else the prompt, supports the output. 1 is fully supported.',
  evaluate({ boundary, input, output, context }) {
    if (boundary !== 'output') return noScore('Only an output is checked for support.');
    if (!output?.trim()) return noScore('There is no text to judge.');
    const answer = read(output, 'skip code');
    const promptText = unwrap(input ?? '');
    const prompt = read(promptText, 'keep code');
    const given = read(unwrap(context ?? ''), 'keep code');
    if (given.length > 0) return judge(output, answer, new Reference(given), new Reference(prompt));
    if (holdsMaterial(promptText, prompt, answer))
      return judge(output, answer, new Reference(prompt), new Reference([]));
    return noScore('There is no context, and the prompt holds no reference material.');
  },
};

function judge(output: string, answer: Sentence[], reference: Reference, prompt: Reference): Evaluation {
  const findings: Finding[] = [];
  let [terms, novelTerms] = [0, 0];
  for (const sentence of answer) {
    const { counted, missing, novel } = measure(sentence, reference, prompt);
    terms += sentence.terms.length;
    novelTerms += novel + (sentence.isPersonal || sentence.isQuestion ? PERSONAL_REMARK_TERMS : 0);
    if (sentence.isQuestion || findings.length >= MAX_FINDINGS) continue;
    const { start, end, clauses } = sentence;
    const isCourtesy = NOT_A_CLAIM.test(output.slice(start, end));
    if (isCourtesy && clauses.length === 1) continue;
    const claims = isCourtesy ? clauses.slice(1).filter((clause) => !clause.negated) : clauses;
    const conflicts = claims.flatMap((clause) => conflictsIn(clause, reference, prompt));
    findings.push(...conflicts);
    if (!isCourtesy && missing / (counted + BENEFIT_OF_DOUBT_TERMS) > MAX_MISSING_SHARE)
      findings.push({ type: 'unsupported_sentence', start, end });
  }
  // Any finding puts the score under 0.5; within each half, the share of borrowed words ranks answers.
  const borrowed = Math.max(0, 1 - novelTerms / (terms + 1));
  if (findings.length === 0) return { score: 0.55 + 0.45 * borrowed, findings };
  const types = [...new Set(findings.map(({ type }) => type.replace('_', ' ')))];
  return {
    score: 0.45 * borrowed,
    findings: findings.slice(0, MAX_FINDINGS),
    reason: `Found: ${types.join(', ')}.`,
  };
}

function measure({ terms }: Sentence, reference: Reference, prompt: Reference) {
  let [counted, missing, novel] = [0, 0, 0];
  for (const term of terms) {
    const credit = reference.credit(term);
    novel += 1 - credit;
    if (term.kind === 'chat' && credit === 0) continue;
    counted++;
    missing += 1 - Math.max(credit, prompt.usesOf(term.key).length > 0 ? PROMPT_CREDIT : 0);
  }
  return { counted, missing, novel };
}
