import { scaleTime } from 'd3-scale';
import type { Tick } from './bar-chart.js';

const clock = new Intl.DateTimeFormat(undefined, { hour: '2-digit', minute: '2-digit', hourCycle: 'h23' });
const day = new Intl.DateTimeFormat(undefined, { month: 'short', day: 'numeric' });
const span = new Intl.DateTimeFormat(undefined, {
  month: 'short',
  day: 'numeric',
  hour: '2-digit',
  minute: '2-digit',
  hourCycle: 'h23',
});

export function timeTicks(from: string, to: string): Tick[] {
  const x = scaleTime([new Date(from), new Date(to)], [0, 1]);
  const isMidnight = (time: Date) => time.getHours() === 0 && time.getMinutes() === 0;
  return x.ticks(4).map((time) => ({ at: x(time), label: (isMidnight(time) ? day : clock).format(time) }));
}

/** `to` is inclusive, a millisecond short of the round time that people expect. */
export const formatSpan = (from: string, to: string): string =>
  span.formatRange(Date.parse(from), Date.parse(to) + 1);

export const scoreTicks: Tick[] = [0, 0.25, 0.5, 0.75, 1].map((at) => ({ at, label: String(at) }));
