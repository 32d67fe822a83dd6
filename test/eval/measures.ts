interface Scored {
  score: number;
  label: number;
}

/** The chance that a positive row outranks a negative one; ties count half. */
export function auroc(rows: readonly Scored[]): number {
  const positives = rows.filter(({ label }) => label === 1);
  const negatives = rows.filter(({ label }) => label === 0);
  let wins = 0;
  for (const positive of positives)
    for (const negative of negatives) wins += (Math.sign(positive.score - negative.score) + 1) / 2;
  return wins / (positives.length * negatives.length);
}

export function precisionAndRecall(rows: readonly Scored[], threshold: number) {
  const flagged = rows.filter(({ score }) => score > threshold);
  const hits = flagged.filter(({ label }) => label === 1).length;
  const positives = rows.filter(({ label }) => label === 1).length;
  return {
    precision: hits / flagged.length,
    recall: hits / positives,
    f1: (2 * hits) / (flagged.length + positives),
  };
}

export function share<T>(items: readonly T[], holds: (item: T) => boolean): string {
  const count = items.filter(holds).length;
  return `${count}/${items.length} (${((100 * count) / items.length).toFixed(1)}%)`;
}
