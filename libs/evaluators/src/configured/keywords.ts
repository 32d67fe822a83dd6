import type { SpecOf } from '@andon/schemas/evaluators';
import { type Evaluation, type Finding, MAX_FINDINGS } from '../evaluator.js';

interface TrieNode {
  next: Map<number, TrieNode>;
  endsKeyword: boolean;
}

const space = 0x20;
const wordCharacter = /[\p{L}\p{M}\p{N}_]/u;
// These scripts put no spaces between words, so a keyword may start or end anywhere in them.
const unspacedScript = /[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}]/u;
const asciiWordCharacters = Array.from({ length: 128 }, (_, code) => /\w/.test(String.fromCharCode(code)));

function isWordCharacter(code: number | undefined): boolean {
  if (code === undefined) return false;
  if (code < 128) return asciiWordCharacters[code] === true;
  const character = String.fromCodePoint(code);
  return wordCharacter.test(character) && !unspacedScript.test(character);
}

const widthOf = (code: number): number => (code > 0xffff ? 2 : 1);

/** Gives one code to the characters that a reader takes for the same. */
function fold(code: number, caseSensitive: boolean): number {
  if (code < 128) {
    if (code >= 9 && code <= 13) return space;
    return !caseSensitive && code >= 65 && code <= 90 ? code + 32 : code;
  }
  const character = String.fromCodePoint(code);
  if (/\s/.test(character)) return space;
  if (character === '’') return 0x27;
  if (caseSensitive) return code;
  return character === 'ς' ? 0x3c3 : (character.toLowerCase().codePointAt(0) ?? code);
}

function trieOf({ keywords, case_sensitive }: SpecOf<'keywords'>): TrieNode {
  const root: TrieNode = { next: new Map(), endsKeyword: false };
  for (const spelling of keywords.flatMap((keyword) => [
    keyword.normalize('NFC'),
    keyword.normalize('NFD'),
  ])) {
    let node = root;
    for (const character of spelling.replace(/\s+/g, ' ')) {
      const code = fold(character.codePointAt(0) ?? 0, case_sensitive);
      const next = node.next.get(code) ?? { next: new Map(), endsKeyword: false };
      node.next.set(code, next);
      node = next;
    }
    node.endsKeyword = true;
  }
  return root;
}

/** Scores 1 where a keyword occurs. Keywords are short, so the time is linear however many there are. */
export function compileKeywords(spec: SpecOf<'keywords'>): (text: string) => Evaluation {
  const root = trieOf(spec);
  const splitsWord = (before: number | undefined, after: number | undefined) =>
    spec.whole_words && isWordCharacter(before) && isWordCharacter(after);

  /** The end of the longest keyword that begins at `start`. */
  function keywordEnd(text: string, start: number): number | undefined {
    let node: TrieNode | undefined = root;
    let previous: number | undefined;
    let end: number | undefined;
    for (let at = start; node && at < text.length; ) {
      const code = text.codePointAt(at) ?? 0;
      const folded = fold(code, spec.case_sensitive);
      at += widthOf(code);
      if (folded === space && previous === space) continue;
      previous = folded;
      node = node.next.get(folded);
      if (node?.endsKeyword && !splitsWord(code, text.codePointAt(at))) end = at;
    }
    return end;
  }

  return (text) => {
    const findings: Finding[] = [];
    let before: number | undefined;
    let foundUpTo = 0;
    for (let start = 0; start < text.length && findings.length < MAX_FINDINGS; ) {
      const code = text.codePointAt(start) ?? 0;
      const end = start < foundUpTo || splitsWord(before, code) ? undefined : keywordEnd(text, start);
      if (end !== undefined) {
        findings.push({ type: 'keyword', start, end });
        foundUpTo = end;
      }
      before = code;
      start += widthOf(code);
    }
    return { score: findings.length > 0 ? 1 : 0, findings };
  };
}
