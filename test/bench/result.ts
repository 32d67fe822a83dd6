/** One line of `npm run bench`. */
export interface Result {
  name: string;
  ours: number;
  unit: string;
  /** The peer's figure for the same work in the same run, and who the peer is. */
  peer?: { name: string; value: number };
  /** A bound on the ratio where there is a peer, and otherwise on `ours`. */
  target?: { atLeast: number } | { atMost: number };
  /** Whatever else a reader needs to judge the figure. */
  details?: Record<string, string | number | boolean>;
}

/** The default export of each file in `rows/`. It runs in a process of its own. */
export type Row = () => Promise<Result[]>;

export function percentile(samples: readonly number[], share: number): number {
  const sorted = samples.toSorted((a, b) => a - b);
  const value = sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))];
  if (value === undefined) throw new Error('There are no samples.');
  return value;
}

export const median = (samples: readonly number[]): number => percentile(samples, 0.5);

/** `count` at full size. ANDON_BENCH_SCALE=0.01 gives a quick run whose figures are not to be quoted. */
export const scaled = (count: number): number =>
  Math.max(1, Math.round(count * Number(process.env.ANDON_BENCH_SCALE ?? 1)));

export async function secondsFor(work: () => Promise<unknown>): Promise<number> {
  const startMs = performance.now();
  await work();
  return (performance.now() - startMs) / 1000;
}
