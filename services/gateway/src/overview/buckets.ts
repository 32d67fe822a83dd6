import { countSteps } from '@andon/database';
import { timeText } from '../read-models/time.js';

const { minute, hour, day } = countSteps;
const maxDayBuckets = 400;

/** A period cut into equal buckets, each a whole number of the steps that counts are kept by. */
export interface Buckets {
  startMs: number;
  bucketMs: number;
  stepMs: number;
  length: number;
}

function sizesFor(spanMs: number): Pick<Buckets, 'bucketMs' | 'stepMs'> {
  if (spanMs <= 2 * hour) return { bucketMs: minute, stepMs: minute };
  if (spanMs <= 8 * hour) return { bucketMs: 5 * minute, stepMs: minute };
  if (spanMs <= 8 * day) return { bucketMs: hour, stepMs: hour };
  return { bucketMs: day * Math.ceil(spanMs / day / maxDayBuckets), stepMs: day };
}

/** The buckets that cover both times and all between. */
export function bucketsOver(fromMs: number, toMs: number): Buckets {
  const { bucketMs, stepMs } = sizesFor(toMs - fromMs);
  const first = Math.floor(fromMs / bucketMs);
  return { startMs: first * bucketMs, bucketMs, stepMs, length: Math.floor(toMs / bucketMs) - first + 1 };
}

/** From the start of one bucket to the last millisecond of another. */
export const periodOf = ({ startMs, bucketMs }: Buckets, first: number, last: number) => ({
  from: timeText(startMs + first * bucketMs),
  to: timeText(startMs + (last + 1) * bucketMs - 1),
});
