import type { Threshold } from '@andon/engine';
import type { PolicyEvaluation } from '@andon/schemas/decisions';
import type { Ruling } from './rulings.js';
import type { Histogram } from './shapes.js';

const steps = 100;
const thresholds = Array.from({ length: steps + 1 }, (_, step) => step / steps);

const relations: Record<Threshold['comparator'], (score: number, threshold: number) => boolean> = {
  '<': (score, threshold) => score < threshold,
  '<=': (score, threshold) => score <= threshold,
  '>': (score, threshold) => score > threshold,
  '>=': (score, threshold) => score >= threshold,
};

/** Of one trace's scores, those nearest to matching: it matches at a threshold exactly if they do. */
export interface Extremes {
  recorded?: number;
  /** These two are infinite where a missing score matches. */
  matching?: number;
  firing?: number;
}

export class HistogramBuilder {
  private readonly bins = new Array<number>(steps).fill(0);
  private readonly rows = thresholds.map((threshold) => ({
    threshold,
    matched: 0,
    would_fire: 0,
    approved: 0,
    rejected: 0,
  }));
  private readonly passes: (score: number, threshold: number) => boolean;
  private readonly always: number;

  constructor(private readonly trigger: Threshold) {
    this.passes = relations[trigger.comparator];
    this.always = trigger.comparator.startsWith('>') ? Number.POSITIVE_INFINITY : Number.NEGATIVE_INFINITY;
  }

  /** Takes one more evaluation of a trace into its extremes. */
  widen(extremes: Extremes, { values, matched, in_rollout }: PolicyEvaluation): void {
    const value = values[this.trigger.field];
    const score = typeof value === 'number' ? value : matched ? this.always : undefined;
    if (score === undefined) return;
    const nearer = (known = score) => (this.passes(score, known) ? score : known);
    if (score === value) extremes.recorded = nearer(extremes.recorded);
    extremes.matching = nearer(extremes.matching);
    if (in_rollout) extremes.firing = nearer(extremes.firing);
  }

  add({ recorded, matching, firing }: Extremes, ruling: Ruling | undefined): void {
    if (recorded !== undefined) {
      // Comparing, since 0.29 * 100 is below 29.
      const above = thresholds.findIndex((threshold) => threshold > recorded);
      const bin = above < 0 ? steps - 1 : Math.max(above - 1, 0);
      this.bins[bin] = (this.bins[bin] ?? 0) + 1;
    }
    if (matching === undefined) return;
    for (const row of this.rows) {
      if (!this.passes(matching, row.threshold)) continue;
      row.matched++;
      if (ruling) row[ruling]++;
      if (firing !== undefined && this.passes(firing, row.threshold)) row.would_fire++;
    }
  }

  result(): Histogram {
    return { ...this.trigger, bins: this.bins, thresholds: this.rows };
  }
}
