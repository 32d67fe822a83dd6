import { storableKey } from './storable.js';

/** How the projector indexes traces, and so how a query must ask for them. */

const maxWordLength = 40;
const nonAscii = /[^\0-\x7f]/;
const asciiWord = /[a-z0-9]+/g;
// Chinese and Japanese put no space between words, so each ideograph counts as one.
const anyWord = /\p{Ideographic}|(?:(?!\p{Ideographic})[\p{L}\p{N}\p{M}])+/gu;

/** Lower-case letters and digits only, so that a word needs no quoting as a `tsvector` or a `tsquery`. */
export function wordsOf(text: string): string[] {
  const words = nonAscii.test(text)
    ? text.normalize('NFKC').toLowerCase().match(anyWord)
    : text.toLowerCase().match(asciiWord);
  if (!words?.some((word) => word.length > maxWordLength)) return words ?? [];
  return words.map((word) =>
    word.length > maxWordLength ? [...word].slice(0, maxWordLength).join('') : word,
  );
}

export type FacetName = 'project' | 'environment' | 'model' | 'session' | 'error';

/** One index over all facets costs a write less than one index for each. */
export const facet = (name: FacetName, value: string): string => storableKey(`${name}:${value}`);

export const bandsPerUnit = 20;
const bandOf = (score: number) => Math.min(bandsPerUnit, Math.max(0, Math.floor(score * bandsPerUnit)));
const bandName = (name: string, band: number) => storableKey(`${name}:${band}`);

/** Scores are indexed by band, which narrows a range query without a row for each score. */
export const scoreBand = (name: string, score: number): string => bandName(name, bandOf(score));

export const scoreBandsBetween = (name: string, min: number, max: number): string[] =>
  Array.from({ length: bandOf(max) - bandOf(min) + 1 }, (_, step) => bandName(name, bandOf(min) + step));
