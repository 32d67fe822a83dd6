import type { Score } from '@andon/schemas/traces';
import type { ReactNode } from 'react';

/** The text with what evaluators found in it marked. Of findings that overlap, each marks what is left. */
export function markFindings(text: string | null, findings: Score['findings']): ReactNode {
  if (!text) return null;
  const parts: ReactNode[] = [];
  let done = 0;
  for (const { type, start, end } of findings.toSorted((a, b) => a.start - b.start)) {
    if (end <= done) continue;
    parts.push(
      text.slice(done, Math.max(done, start)),
      <mark key={end} title={type}>
        {text.slice(Math.max(done, start), end)}
      </mark>,
    );
    done = end;
  }
  return [...parts, text.slice(done)];
}
