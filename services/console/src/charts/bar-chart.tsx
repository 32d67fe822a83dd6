import { scaleLinear, scaleSqrt } from 'd3-scale';
import { type KeyboardEvent, type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { formatCompact, formatCount } from '../format/numbers.js';
import type { Tone } from '../ui/badges.js';
import './charts.css';

export interface Series {
  label: string;
  tone: Tone;
}

interface Bar {
  title: string;
  /** One for each series, stacked from the bottom. */
  values: number[];
  /** The traces behind it. */
  to?: string;
}

export interface Tick {
  /** From 0 at the left edge to 1 at the right. */
  at: number;
  label: string;
}

interface Props {
  label: string;
  series: Series[];
  bars: Bar[];
  ticks: Tick[];
  height?: number;
  /** A square-root scale, which keeps a rare score in view beside thousands of ordinary ones. */
  showsTails?: boolean;
  /** Drawn over the bars. */
  children?: ReactNode;
}

const sumOf = (values: number[]) => values.reduce((sum, value) => sum + value, 0);
const totalOf = ({ values }: Bar) => sumOf(values);
const percent = (share: number) => `${100 * share}%`;

/** A chart is one stop for the Tab key, and the arrow keys move between its bars. */
function moveFocus(event: KeyboardEvent<HTMLAnchorElement>): void {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!step) return;
  const links = [...(event.currentTarget.parentElement?.querySelectorAll('a') ?? [])];
  links[links.indexOf(event.currentTarget) + step]?.focus();
  event.preventDefault();
}

function Tooltip({ bar, series, at }: { bar: Bar; series: Series[]; at: number }) {
  const side =
    at < 0.5 ? { left: `calc(${percent(at)} + 18px)` } : { right: `calc(${percent(1 - at)} + 18px)` };
  return (
    <div className="chart-tooltip" style={side} aria-hidden="true">
      <strong>{bar.title}</strong>
      {series.map(({ label, tone }, index) => (
        <div key={label} className={`row tone-${tone}`}>
          <span className="dot" />
          <span className="grow">{label}</span>
          {formatCount(bar.values[index] ?? 0)}
        </div>
      ))}
    </div>
  );
}

export function BarChart({ label, series, bars, ticks, height = 160, showsTails, children }: Props) {
  const [pointed, setPointed] = useState<number>();
  const y = (showsTails ? scaleSqrt : scaleLinear)([0, Math.max(3, ...bars.map(totalOf))], [0, 1]).nice(3);
  const tabStop = bars.findLastIndex((bar) => totalOf(bar) > 0);
  const pointedBar = pointed === undefined ? undefined : bars[pointed];

  function renderBar(bar: Bar, index: number) {
    const stack = series.map(({ label, tone }, layer) => {
      const value = bar.values[layer] ?? 0;
      const base = sumOf(bar.values.slice(0, layer));
      return (
        value > 0 && (
          <span
            key={label}
            className={`tone-${tone}`}
            style={{ height: percent(y(base + value) - y(base)) }}
          />
        )
      );
    });
    const shared = {
      className: 'chart-bar',
      onPointerEnter: () => setPointed(index),
      onPointerLeave: () => setPointed(undefined),
    };
    if (!bar.to || totalOf(bar) === 0) {
      return (
        <div key={index} {...shared}>
          {stack}
        </div>
      );
    }
    return (
      <Link
        key={index}
        to={bar.to}
        aria-label={`${bar.title}: ${series.map((one, layer) => `${one.label} ${bar.values[layer]}`).join(', ')}`}
        tabIndex={index === tabStop ? 0 : -1}
        onKeyDown={moveFocus}
        onFocus={shared.onPointerEnter}
        onBlur={shared.onPointerLeave}
        {...shared}
      >
        {stack}
      </Link>
    );
  }

  return (
    <figure className="chart" aria-label={label} style={{ height }}>
      {y
        .ticks(showsTails ? 2 : 3)
        .filter(Number.isInteger)
        .map((value) => (
          <div
            key={value}
            className="chart-gridline"
            style={{ bottom: percent(y(value)) }}
            aria-hidden="true"
          >
            <span>{formatCompact(value)}</span>
          </div>
        ))}
      <div className="chart-bars">{bars.map(renderBar)}</div>
      {ticks.map(({ at, label }) => (
        <span key={at} className="chart-tick" style={{ left: percent(at) }} aria-hidden="true">
          {label}
        </span>
      ))}
      {children}
      {pointedBar && <Tooltip bar={pointedBar} series={series} at={((pointed ?? 0) + 0.5) / bars.length} />}
    </figure>
  );
}
