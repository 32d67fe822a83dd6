import type { TurnRange } from '@andon/schemas/conversations';
import type { Score } from '@andon/schemas/traces';
import type { ReactNode } from 'react';
import { isObject } from '../format/json.js';
import { markFindings } from './findings.js';

const isTurn = (turn: unknown): turn is TurnRange =>
  isObject(turn) && typeof turn.start === 'number' && (turn.role === null || typeof turn.role === 'string');

/** A conversation with each turn under its role. A sender can write any `turns`, and none of them hides text. */
export function markTurns(text: string | null, turns: unknown, findings: Score['findings']): ReactNode {
  if (!text || !Array.isArray(turns) || turns.length === 0 || !turns.every(isTurn))
    return markFindings(text, findings);
  const inOrder = turns.toSorted((a, b) => a.start - b.start);
  return inOrder.map(({ role, start }, index) => {
    const from = index === 0 ? 0 : Math.max(0, start);
    const to = Math.max(0, inOrder[index + 1]?.start ?? text.length);
    const inside = findings
      .filter((finding) => finding.end > from && finding.start < to)
      .map((finding) => ({ ...finding, start: finding.start - from, end: finding.end - from }));
    return (
      from < to && (
        <span key={from} className="turn" data-role={role ?? undefined}>
          {markFindings(text.slice(from, to), inside)}
        </span>
      )
    );
  });
}
