import type { Tone } from '../ui/badges.js';
import './charts.css';

/** A trend beside a figure that is also given as text. */
export function Sparkline({ values, tone }: { values: number[]; tone: Tone }) {
  const highest = Math.max(1, ...values);
  const bars = values.map((value, index) => `M${index + 0.5} 20v${-Math.max(0.7, (20 * value) / highest)}`);
  const pathOf = (active: boolean) => bars.filter((_, index) => Boolean(values[index]) === active).join('');
  return (
    <svg
      className={`sparkline tone-${tone}`}
      viewBox={`0 0 ${Math.max(1, values.length)} 20`}
      preserveAspectRatio="none"
      aria-hidden="true"
    >
      <path className="idle" d={pathOf(false)} />
      <path d={pathOf(true)} />
    </svg>
  );
}
