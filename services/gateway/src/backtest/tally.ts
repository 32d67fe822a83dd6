import { thresholdOf } from '@andon/engine';
import type { Policy } from '@andon/schemas/policy';
import { type Extremes, HistogramBuilder } from './histogram.js';
import type { Rehearsed } from './rehearsal.js';
import type { Ruling } from './rulings.js';
import { Newest, sampleOf } from './samples.js';
import type { Backtest, Flip, Match } from './shapes.js';

const maxMatchSamples = 20;
const maxFlipSamples = 5;

const measures = [
  'evaluated',
  'matched',
  'would_fire',
  'unscored',
  'prevailed',
  'reviewed',
  'flipped',
] as const;
type Measure = (typeof measures)[number];

/** What has been seen of one trace, which counts once however many of its spans do. */
export type Findings = Partial<Record<Measure, boolean>> & Extremes;

type FlipTally = Omit<Flip, 'samples'> & { newest: Newest<Flip['samples'][number]> };

export class Tally {
  private readonly counts = Object.fromEntries(measures.map((name) => [name, 0])) as Record<Measure, number>;
  private readonly rulings = { approved: 0, rejected: 0 };
  private readonly matches = new Newest<Match>(maxMatchSamples);
  private readonly flips = new Map<string, FlipTally>();
  private readonly histogram: HistogramBuilder | undefined;

  constructor({ trigger }: Policy) {
    const found = thresholdOf(trigger);
    if (found && found.threshold >= 0 && found.threshold <= 1) this.histogram = new HistogramBuilder(found);
  }

  observe(trace: Findings, { subject, evaluation, flip }: Rehearsed, timeMs: number): void {
    // What follows a trace's first flip would not have happened as it did.
    if (flip && !trace.flipped) {
      trace.flipped = true;
      const key = `${flip.from} ${flip.to}`;
      const kind = this.flips.get(key) ?? { ...flip, traces: 0, newest: new Newest(maxFlipSamples) };
      this.flips.set(key, kind);
      kind.traces++;
      kind.newest.offer(timeMs, () => sampleOf(subject, timeMs));
    }
    if (!evaluation) return;
    const { matched, outcome, action_type, values, error } = evaluation;
    if (matched && !trace.matched)
      this.matches.offer(timeMs, () => ({ ...sampleOf(subject, timeMs), values, outcome, action_type }));
    trace.evaluated = true;
    trace.matched ||= matched;
    trace.unscored ||= error !== null;
    trace.would_fire ||= action_type !== null;
    trace.prevailed ||= outcome === 'fired' || outcome === 'dry_run';
    trace.reviewed ||= outcome === 'fired' && action_type === 'escalate';
    this.histogram?.widen(trace, evaluation);
  }

  /** Whether `close` has any use for the trace's ruling. */
  needsRuling({ matched, matching }: Findings): boolean {
    return matched === true || matching !== undefined;
  }

  close(trace: Findings, ruling: Ruling | undefined): void {
    for (const measure of measures) if (trace[measure]) this.counts[measure]++;
    if (ruling && trace.matched) this.rulings[ruling]++;
    this.histogram?.add(trace, ruling);
  }

  result(hours: number): Omit<Backtest, 'replaces'> {
    const { prevailed, reviewed, ...counts } = this.counts;
    const { approved, rejected } = this.rulings;
    return {
      ...counts,
      superseded: counts.would_fire - prevailed,
      samples: this.matches.list(),
      flips: [...this.flips.values()]
        .sort((a, b) => b.traces - a.traces)
        .map(({ newest, ...flip }) => ({ ...flip, samples: newest.list() })),
      rulings: {
        approved,
        rejected,
        false_alarm_rate: approved + rejected === 0 ? null : approved / (approved + rejected),
      },
      reviews: { count: reviewed, per_hour: reviewed / hours, hours },
      histogram: this.histogram?.result() ?? null,
    };
  }
}
