import { Card } from '../ui/page.js';
import { ScoreLine } from './scores.js';
import type { Trace } from './trace.js';

/** What the application said about the trace afterwards. */
export function Annotations({ trace: { feedback, evals } }: { trace: Trace }) {
  if (feedback.length + evals.length === 0) return null;
  return (
    <Card title="Feedback and evals">
      {feedback.map(({ id, label, score, comment }) => (
        <ScoreLine key={id} score={{ name: label, value: score, reason: comment }} />
      ))}
      {evals.map(({ id, metric_name, status, score, reason }) => (
        <ScoreLine key={id} score={{ name: metric_name, value: score, reason: reason ?? status }} />
      ))}
    </Card>
  );
}
