import type { Score } from '@andon/schemas/traces';
import { formatScore } from '../format/numbers.js';
import { Meter } from '../ui/badges.js';
import { Card } from '../ui/page.js';
import type { Judged } from './trace.js';

type Shown = Pick<Score, 'name' | 'value'> & Partial<Score>;

export function ScoreLine({ score: { name, value, error, reason } }: { score: Shown }) {
  return (
    <div>
      <div className="score-line">
        <code className="truncate">{name}</code>
        <Meter share={value ?? 0} tone="info" />
        <strong>{value === null ? '–' : formatScore(value)}</strong>
      </div>
      {(error || reason) && <p className="field-hint">{error ? `Failed: ${error}` : reason}</p>}
    </div>
  );
}

interface Props {
  /** By name, as the span or trace sums them up. */
  supplied: Record<string, number>;
  details: (Score & Judged)[];
}

export function Scores({ supplied, details }: Props) {
  const others = Object.entries(supplied).filter(([name]) => !details.some((score) => score.name === name));
  const boundaries = [...new Set(details.map(({ boundary }) => boundary))].reverse();
  return (
    <Card title="Scores">
      {details.length + others.length === 0 && <p className="muted">This was not scored.</p>}
      {boundaries.map((boundary) => (
        <div key={boundary} className="stack tight">
          <h3 className="field-hint">Of the {boundary}</h3>
          {details.map(
            (score) => score.boundary === boundary && <ScoreLine key={score.name} score={score} />,
          )}
        </div>
      ))}
      {others.length > 0 && (
        <div className="stack tight">
          {others.map(([name, value]) => (
            <ScoreLine key={name} score={{ name, value }} />
          ))}
        </div>
      )}
    </Card>
  );
}
