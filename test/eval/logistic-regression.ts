const EPOCHS = 5;
const RATE = 0.5;

const wordsOf = (text: string) => [...new Set(text.toLowerCase().match(/[a-z']+/g))];

/** The baseline classifier: untuned logistic regression on TF-IDF weighted words. */
export function trainLogisticRegression(rows: readonly { text: string; label: number }[]) {
  const documents = new Map<string, number>();
  for (const { text } of rows)
    for (const word of wordsOf(text)) documents.set(word, (documents.get(word) ?? 0) + 1);

  function featuresOf(text: string) {
    const words = wordsOf(text).filter((word) => documents.has(word));
    const rarities = words.map((word) => 1 + Math.log(rows.length / (documents.get(word) ?? 1)));
    const length = Math.hypot(...rarities);
    return [
      { word: '', value: 0.3 },
      ...words.map((word, i) => ({ word, value: (rarities[i] ?? 0) / length })),
    ];
  }

  const weights = new Map<string, number>();
  const predict = (features: ReturnType<typeof featuresOf>) =>
    1 / (1 + Math.exp(-features.reduce((sum, { word, value }) => sum + value * (weights.get(word) ?? 0), 0)));

  const examples = rows.map(({ text, label }) => ({ features: featuresOf(text), label }));
  for (let epoch = 1; epoch <= EPOCHS; epoch++) {
    for (const { features, label } of examples) {
      const step = (RATE / epoch) * (label - predict(features));
      for (const { word, value } of features) weights.set(word, (weights.get(word) ?? 0) + step * value);
    }
  }
  return (text: string) => predict(featuresOf(text));
}
