import { distance } from 'fastest-levenshtein';

export interface TriggerProblem {
  message: string;
  /** Counts UTF-16 units from 0. */
  position: number;
  /** What to write in place of the text at `position`. */
  suggestion?: string;
}

/** Unwinds the parser. The engine's exports return its `problem` and never throw it. */
export class TriggerError extends Error {
  readonly problem: TriggerProblem;

  constructor(cause: string, position: number, suggestion?: string) {
    super(suggestion === undefined ? cause : `${cause} Did you mean ${suggestion}?`);
    this.problem = { message: this.message, position, ...(suggestion !== undefined && { suggestion }) };
  }
}

/** The candidate that `word` is most likely a misspelling of. */
export function nearest(
  word: string,
  candidates: Iterable<string>,
  maxEdits = Math.min(3, Math.ceil(word.length / 2)),
): string | undefined {
  let best: string | undefined;
  let fewestEdits = maxEdits + 1;
  for (const candidate of candidates) {
    const edits = distance(word.toLowerCase(), candidate.toLowerCase());
    if (edits < fewestEdits) [best, fewestEdits] = [candidate, edits];
  }
  return best;
}
