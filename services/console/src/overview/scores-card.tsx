import { Link } from 'react-router';
import { BarChart } from '../charts/bar-chart.js';
import { scoreTicks } from '../charts/ticks.js';
import { counted, formatScore } from '../format/numbers.js';
import { Card } from '../ui/page.js';
import type { PanelProps } from './panel.js';

export function ScoresCard({ overview: { scores }, tracesLink }: PanelProps) {
  return (
    <Card title="Score distributions" description="On a square-root scale, so that rare scores show.">
      {scores.length === 0 && <p className="muted">Nothing was scored in this period.</p>}
      <div className="columns score-charts">
        {scores.map(({ name, count, bins }) => (
          <div key={name}>
            <Link className="row spread small" to={tracesLink({ score: name })}>
              <code>{name}</code>
              <span className="muted">{counted(count, 'score')}</span>
            </Link>
            <BarChart
              label={`Distribution of ${name}`}
              height={90}
              showsTails
              series={[{ label: 'Scores', tone: 'info' }]}
              ticks={scoreTicks}
              bars={bins.map(({ min, below, count }) => ({
                title: `${formatScore(min ?? 0)} to ${formatScore(below ?? 1)}`,
                values: [count],
                to: tracesLink({ score: name, score_min: min, score_below: below }),
              }))}
            />
          </div>
        ))}
      </div>
    </Card>
  );
}
