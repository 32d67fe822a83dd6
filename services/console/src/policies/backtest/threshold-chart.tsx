import { Slider, SliderThumb, SliderTrack } from 'react-aria-components';
import { BarChart, type Series } from '../../charts/bar-chart.js';
import { scoreTicks } from '../../charts/ticks.js';
import type { Histogram } from './use-backtest.js';

export const triggerAt = ({ field, comparator }: Histogram, threshold: number): string =>
  `${field} ${comparator} ${threshold}`;

const series: Series[] = [
  { label: 'Passes', tone: 'neutral' },
  { label: 'Matches', tone: 'warn' },
];

const binsPerBar = 2;

function barsOf({ bins, comparator }: Histogram, threshold: number) {
  return Array.from({ length: bins.length / binsPerBar }, (_, bar) => {
    let [passes, matches] = [0, 0];
    for (let bin = bar * binsPerBar; bin < (bar + 1) * binsPerBar; bin++) {
      const isAbove = (bin + 0.5) / bins.length > threshold;
      if (isAbove === comparator.startsWith('>')) matches += bins[bin] ?? 0;
      else passes += bins[bin] ?? 0;
    }
    return { title: `From ${(bar * binsPerBar) / bins.length}`, values: [passes, matches] };
  });
}

interface Props {
  histogram: Histogram;
  threshold: number;
  onChange(threshold: number): void;
  onChangeEnd(threshold: number): void;
}

export function ThresholdChart({ histogram, threshold, ...events }: Props) {
  const at = `${100 * threshold}%`;
  const matchingSide = histogram.comparator.startsWith('>') ? { left: at, right: 0 } : { left: 0, width: at };
  return (
    <div className="threshold-chart">
      <BarChart
        label={`Distribution of ${histogram.field}`}
        series={series}
        bars={barsOf(histogram, threshold)}
        ticks={scoreTicks}
        height={120}
        showsTails
      >
        <Slider
          aria-label="Threshold"
          className="threshold"
          minValue={0}
          maxValue={1}
          step={0.01}
          value={threshold}
          {...events}
        >
          <SliderTrack className="threshold-track">
            <span className="threshold-side" style={matchingSide} />
            <SliderThumb className="threshold-thumb">
              <span>{threshold.toFixed(2)}</span>
            </SliderThumb>
          </SliderTrack>
        </Slider>
      </BarChart>
      <p className="field-hint">
        Drag the line to change the trigger’s threshold. Counts are on a square-root scale.
      </p>
    </div>
  );
}
