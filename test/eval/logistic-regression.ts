const EPOCHS = 8;
const RATE = 1;
const MIN_DOCUMENTS = 2;

export const wordsOf = (text: string): string[] => text.toLowerCase().match(/[\p{L}\d_]{2,}/gu) ?? [];

/** Runs of two to five characters, none reaching across a space. */
export function runsOf(text: string): string[] {
  const runs: string[] = [];
  for (const word of text.toLowerCase().match(/\S+/g) ?? []) {
    const padded = ` ${word} `;
    for (let length = 2; length <= 5; length++)
      for (let at = 0; at + length <= padded.length; at++) runs.push(padded.slice(at, at + length));
  }
  return runs;
}

/** The baseline classifier: TF-IDF, then logistic regression with balanced classes and the usual L2 penalty (C = 1). */
export function trainLogisticRegression(
  rows: readonly { text: string; label: number }[],
  termsOf: (text: string) => string[],
) {
  const ids = new Map<string, number>();
  const documents: number[] = [];
  function count(text: string) {
    const counts = new Map<number, number>();
    for (const term of termsOf(text)) {
      let id = ids.get(term);
      if (id === undefined) {
        id = documents.push(0) - 1;
        ids.set(term, id);
      }
      counts.set(id, (counts.get(id) ?? 0) + 1);
    }
    return { terms: Int32Array.from(counts.keys()), values: Float32Array.from(counts.values()) };
  }
  type Vector = ReturnType<typeof count>;

  function weigh({ terms, values }: Vector): Vector {
    const weighted = values.map((uses, i) => {
      const seenIn = documents[terms[i]];
      return seenIn < MIN_DOCUMENTS ? 0 : (1 + Math.log(uses)) * (1 + Math.log(rows.length / seenIn));
    });
    const length = Math.sqrt(weighted.reduce((sum, value) => sum + value ** 2, 0)) || 1;
    return { terms, values: weighted.map((value) => value / length) };
  }

  const counted = rows.map(({ text }) => count(text));
  for (const { terms } of counted) for (const id of terms) documents[id]++;
  const vectors = counted.map(weigh);
  const toxicShare = rows.filter(({ label }) => label === 1).length / rows.length;
  const weights = new Float64Array(documents.length);
  let bias = 0;

  function predict({ terms, values }: Vector) {
    let logit = bias;
    for (let i = 0; i < terms.length; i++) logit += values[i] * (weights[terms[i]] ?? 0);
    return 1 / (1 + Math.exp(-logit));
  }

  for (let epoch = 1; epoch <= EPOCHS; epoch++) {
    const rate = RATE / epoch ** 1.5;
    rows.forEach(({ label }, row) => {
      const { terms, values } = vectors[row];
      const error = (predict(vectors[row]) - label) / (2 * (label ? toxicShare : 1 - toxicShare));
      bias -= 0.1 * rate * error;
      // A term's penalty is shared among the rows that hold it.
      for (let i = 0; i < terms.length; i++)
        weights[terms[i]] -= rate * (error * values[i] + weights[terms[i]] / documents[terms[i]]);
    });
  }
  return (text: string) => predict(weigh(count(text)));
}
