import { type Evaluation, type Finding, MAX_FINDINGS, noScore } from './evaluator.js';

/** In text order, without overlaps. Where two overlap, the one that starts first wins, then the longer. */
export function inOrder(findings: Finding[]): Finding[] {
  if (findings.length < 2) return findings;
  const kept: Finding[] = [];
  for (const finding of findings.toSorted((a, b) => a.start - b.start || b.end - a.end))
    if (finding.start >= (kept.at(-1)?.end ?? 0)) kept.push(finding);
  return kept.slice(0, MAX_FINDINGS);
}

export const typesOf = (findings: readonly Finding[]): string =>
  [...new Set(findings.map(({ type }) => type))].join(', ');

/** Scores 1 if `find` marks anything in the text, and otherwise 0. */
export function detect(text: string | null, find: (text: string) => Finding[]): Evaluation {
  if (!text?.trim()) return noScore('There is no text to judge.');
  const findings = inOrder(find(text));
  if (findings.length === 0) return { score: 0, findings };
  return { score: 1, findings, reason: `Found: ${typesOf(findings)}.` };
}

/** What `judge` makes of a global pattern's matches, up to the limit on findings. */
export function scan(
  text: string,
  pattern: RegExp,
  judge: (match: RegExpExecArray) => Finding | undefined,
): Finding[] {
  const findings: Finding[] = [];
  // `matchAll` would copy the pattern on each call, which costs more than scanning a short text.
  pattern.lastIndex = 0;
  for (let match = pattern.exec(text); match && findings.length < MAX_FINDINGS; match = pattern.exec(text)) {
    const finding = judge(match);
    if (finding) findings.push(finding);
  }
  return findings;
}

/** Skips a costly search in text without `sign`, a cheap pattern that every match must hold. */
export const onlyWith =
  (sign: RegExp, find: (text: string) => Finding[]) =>
  (text: string): Finding[] =>
    sign.test(text) ? find(text) : [];

export const wholeMatch = (type: string, match: RegExpExecArray): Finding => ({
  type,
  start: match.index,
  end: match.index + match[0].length,
});

/** Makes a test of whether `pattern` ends exactly at a position. It reads backwards, so it copies no text. */
export const precededBy = (pattern: string) => followedBy(`(?<=${pattern})`);

/** Makes a test of whether `pattern` starts exactly at a position. */
export function followedBy(pattern: string) {
  const sticky = new RegExp(pattern, 'iy');
  return (text: string, at: number): boolean => {
    sticky.lastIndex = at;
    return sticky.test(text);
  };
}

/** Where a word starts, in plain text or after an escaped line break in JSON. */
export const WORD_START = String.raw`(?:\b|(?<=\\[nrt]))`;
