/** The `Date` header has whole seconds and arrives late, so a smaller difference says nothing. */
const toleranceMs = 10_000;

let skewMs = 0;

export function noteServerTime(dateHeader: string | null): void {
  const differenceMs = Date.parse(dateHeader ?? '') - Date.now();
  if (Math.abs(differenceMs - skewMs) > toleranceMs)
    skewMs = Math.abs(differenceMs) > toleranceMs ? differenceMs : 0;
}

/** Deadlines are the server's, and a reviewer's own clock may be minutes off. */
export const serverNow = (): number => Date.now() + skewMs;
