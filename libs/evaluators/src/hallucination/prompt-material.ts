import { Reference } from './reference.js';
import type { Sentence } from './sentence.js';

const POINTS_AT_MATERIAL =
  /\b(?:(?:context|passage|documents?|article|sources?|text|facts|reference|excerpt|transcript)\s{0,2}[:>]|according to (?:the|this)|based (?:only |solely )?on (?:the|this)|summari[sz]e|(?:use|using) only)/i;
const INSTRUCTION =
  /^(?:you|your|i|my|please|write|tell|explain|describe|give|list|show|create|make|help|answer|translate|summari[sz]e|be|do|don't|always|never|use|act|respond|what|how|why|who|can|could)\b[^:]*$/i;
const MIN_MATERIAL_TERMS = 4;
const MIN_CITED_TERMS = 8;
const MIN_DRAWN_SHARE = 0.6;

/** Serialised chat messages and escaped line breaks read as plain lines. */
export const unwrap = (text: string) =>
  text.replace(/\\[nrt]|"role"\s?:\s?"\w{1,20}"|"content"\s?:\s?"/g, '\n');

/**
 * A prompt is a reference only if it states facts, and either points at them or is what the answer draws on.
 * Otherwise the answer comes from the model's own knowledge, which the prompt cannot confirm.
 */
export function holdsMaterial(
  prompt: string,
  sentences: readonly Sentence[],
  claims: Iterable<Sentence>,
): boolean {
  const statements = sentences.filter(
    ({ isQuestion, start, end }) => !isQuestion && !INSTRUCTION.test(prompt.slice(start, end)),
  );
  const size = statements.reduce((sum, { terms }) => sum + terms.length, 0);
  if (size < MIN_MATERIAL_TERMS) return false;
  if (size >= MIN_CITED_TERMS && POINTS_AT_MATERIAL.test(prompt)) return true;
  const material = new Reference(statements);
  let counted = 0;
  let drawn = 0;
  for (const { terms } of claims)
    for (const term of terms) {
      if (term.kind === 'chat' || term.kind === 'number') continue;
      counted++;
      if (material.credit(term) > 0) drawn++;
    }
  return counted > 0 && drawn >= MIN_DRAWN_SHARE * counted;
}
