import { builtInEvaluators } from '@andon/evaluators';
import { readData, type Section, scoreOutput, type Table } from './section.js';

const SIZES_KB = [1, 100, 1000];
const RUNS = 3;
const REPETITIVE = {
  'one letter': 'a',
  'spaced letters': 'a b ',
  'one sentence': 'Order 12 is not due in March. ',
  digits: '1,2.',
};

/** The best of a few runs in CPU time, per KB read. Each call gets a new stretch of the source. */
function msPerKb(name: string, source: string, sizeKb: number): number {
  const size = sizeKb * 1024;
  const calls = Math.ceil(300 / sizeKb);
  const long = source.repeat(Math.ceil((size * calls) / source.length));
  // Encoding and decoding gives flat strings, as they come off the wire.
  const texts = Array.from({ length: calls }, (_, i) =>
    Buffer.from(long.slice(i * size, (i + 1) * size)).toString(),
  );
  const readsContext = name === 'hallucination';
  const times = Array.from({ length: RUNS }, () => {
    const before = process.cpuUsage();
    for (const text of texts) scoreOutput(name, { output: text, context: text });
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000;
  });
  return Math.min(...times) / (calls * sizeKb * (readsContext ? 2 : 1));
}

export const speed: Section = (dataDir) => {
  const contexts = readData<{ context: string }>(dataDir, 'groundedness.jsonl').map(({ context }) => context);
  const sources = { prose: [...new Set(contexts)].join(' '), ...REPETITIVE };
  const rows: Table['rows'] = {};
  for (const name of builtInEvaluators.keys())
    for (const [kind, source] of Object.entries(sources))
      rows[`${name}, ${kind}`] = Object.fromEntries(
        SIZES_KB.map((size) => [`${size} KB`, msPerKb(name, source, size)]),
      );
  return [{ title: 'CPU milliseconds per KB read (hallucination reads an output and a context)', rows }];
};
