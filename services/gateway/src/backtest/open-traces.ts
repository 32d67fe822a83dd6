import { type NewSubject, newSubjectsOf } from '@andon/engine';
import type { InlineDecision, ScoredPart } from '@andon/schemas/traces';
import { boundaries } from '@andon/schemas/vocabulary';
import { type Depths, initialDepths } from './rehearsal.js';
import type { Findings } from './tally.js';

/** Tens of thousands are kept at once and nearly all are tiny, so a set is made only for a long trace. */
class TraceMarks {
  private readonly first: number[] = [];
  private rest: Set<number> | undefined;

  get size(): number {
    return this.first.length + (this.rest?.size ?? 0);
  }

  has(mark: number): boolean {
    return this.first.includes(mark) || (this.rest?.has(mark) ?? false);
  }

  add(mark: number): void {
    if (this.first.length < 16) this.first.push(mark);
    else this.rest = (this.rest ?? new Set()).add(mark);
  }
}

export interface OpenTrace {
  id: string;
  marks: TraceMarks;
  depths: Depths;
  findings: Findings;
}

/** A trace with one model call weighs four. */
const defaultCapacity = 200_000;
const closedAtOnce = 1000;

/** An outside producer can write anything in a decision. */
const hasBoundary = ({ boundary }: InlineDecision): boolean => boundaries.includes(boundary);

/** The traces of one partition to which a later part may still add, in bounded memory. */
export class OpenTraces {
  private readonly traces = new Map<string, OpenTrace>();
  private weight = 0;

  constructor(private readonly capacity = defaultCapacity) {}

  get isFull(): boolean {
    return this.weight > this.capacity;
  }

  get isEmpty(): boolean {
    return this.traces.size === 0;
  }

  add(scored: ScoredPart): { trace: OpenTrace; subjects: NewSubject[] } {
    const id = scored.part.trace_id;
    const known = this.traces.get(id);
    const trace = known ?? { id, marks: new TraceMarks(), depths: initialDepths, findings: {} };
    if (known) {
      // Setting it anew moves it to the end.
      this.traces.delete(id);
      this.weight -= 1 + known.marks.size;
    }
    const subjects = newSubjectsOf(scored, trace.marks, hasBoundary);
    this.traces.set(id, trace);
    this.weight += 1 + trace.marks.size;
    return { trace, subjects };
  }

  /** Removes some of those that have been quiet for longest. */
  takeOldest(): OpenTrace[] {
    const taken: OpenTrace[] = [];
    for (const trace of this.traces.values()) {
      this.traces.delete(trace.id);
      this.weight -= 1 + trace.marks.size;
      if (taken.push(trace) === closedAtOnce) break;
    }
    return taken;
  }
}
