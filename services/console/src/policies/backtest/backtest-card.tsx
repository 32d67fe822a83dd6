import type { PolicyDraft } from '@andon/schemas/policy';
import { History } from 'lucide-react';
import { useState } from 'react';
import { type Range, startOf } from '../../overview/use-overview.js';
import { Button } from '../../ui/button.js';
import { Select } from '../../ui/choices.js';
import { Notice } from '../../ui/notice.js';
import { Card } from '../../ui/page.js';
import { Consequences, Tally } from './results.js';
import { ThresholdChart, triggerAt } from './threshold-chart.js';
import { type Question, useBacktest } from './use-backtest.js';
import './backtest.css';

const periods = [
  { id: '1h', label: 'The last hour' },
  { id: '24h', label: 'The last 24 hours' },
  { id: '7d', label: 'The last 7 days' },
  { id: '30d', label: 'The last 30 days' },
] as const;

/** What a backtest's answer depends on. */
const essenceOf = ({ name, description, mode, text, ...rest }: PolicyDraft) => JSON.stringify(rest);

interface Props {
  draft: PolicyDraft;
  policyId?: string;
  onTriggerChange(trigger: string): void;
}

export function BacktestCard({ draft, policyId, onTriggerChange }: Props) {
  const [period, setPeriod] = useState<Range>('7d');
  const [question, setQuestion] = useState<Question>();
  const { data: result, error, isFetching } = useBacktest(question);
  const run = (trigger = draft.trigger, range = period) =>
    setQuestion({ draft: { ...draft, trigger }, id: policyId, from: startOf(range) });

  const histogram = result?.histogram;
  const isAnswered = (trigger: string) =>
    result !== undefined && essenceOf({ ...draft, trigger }) === essenceOf(result.draft);
  const isCurrent = isAnswered(draft.trigger);
  // The answer holds the counts of every threshold, so that dragging needs no request.
  const step =
    result && isAnswered(result.draft.trigger)
      ? histogram?.thresholds.find(({ threshold }) => triggerAt(histogram, threshold) === draft.trigger)
      : undefined;

  return (
    <Card title="Backtest" description="What enforcing this draft would have done.">
      <div className="row">
        <div className="grow">
          <Select
            label="Period"
            hideLabel
            options={periods}
            value={period}
            onChange={(range) => {
              setPeriod(range);
              if (question) run(draft.trigger, range);
            }}
          />
        </div>
        <Button
          icon={History}
          isPending={isFetching}
          isDisabled={!draft.trigger.trim()}
          onPress={() => run()}
        >
          Run backtest
        </Button>
      </div>
      {error && <Notice tone="bad">{error.message}</Notice>}
      {result?.evaluated === 0 && <Notice tone="info">No stored trace from this period is in scope.</Notice>}
      {result && result.evaluated > 0 && (
        <>
          {!isCurrent && !step && <Notice tone="warn">The draft has changed since this run.</Notice>}
          {histogram && (isCurrent || step) && (
            <ThresholdChart
              histogram={histogram}
              threshold={step?.threshold ?? histogram.threshold}
              onChange={(threshold) => onTriggerChange(triggerAt(histogram, threshold))}
              onChangeEnd={(threshold) => run(triggerAt(histogram, threshold))}
            />
          )}
          <Tally result={result} counts={step ?? { ...result, ...result.rulings }} />
          <div className={isCurrent ? 'stack' : 'stack outdated'} inert={!isCurrent}>
            <Consequences result={result} />
          </div>
        </>
      )}
    </Card>
  );
}
