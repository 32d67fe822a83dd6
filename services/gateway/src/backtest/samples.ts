import type { Subject } from '@andon/engine';
import { timeText } from '../read-models/time.js';

const previewLength = 200;

export function sampleOf({ trace_id, span_id, boundary, input, output, span }: Subject, timeMs: number) {
  const text = boundary === 'output' ? (output ?? span.error) : input;
  const preview = text?.slice(0, previewLength).replace(/[\ud800-\udbff]$/, '') ?? null;
  return { trace_id, span_id, time: timeText(timeMs), preview };
}

/** Keeps the newest few of what it is offered, and builds only those. */
export class Newest<Sample> {
  private readonly kept: { timeMs: number; build: () => Sample }[] = [];

  constructor(private readonly limit: number) {}

  offer(timeMs: number, build: () => Sample): void {
    const place = this.kept.findIndex((entry) => entry.timeMs <= timeMs);
    this.kept.splice(place < 0 ? this.kept.length : place, 0, { timeMs, build });
    if (this.kept.length > this.limit) this.kept.pop();
  }

  list(): Sample[] {
    return this.kept.map(({ build }) => build());
  }
}
