import { builtInEvaluators } from '@andon/evaluators';
import { readCases, type Section, scoreOutput, type Table } from './section.js';

const SIZES_KB = [1, 100, 1000];
const RUNS = 3;

/** The best of a few runs in CPU time, per KB of output. The context is as long again. */
function msPerKb(name: string, pattern: string, sizeKb: number): number {
  const text = pattern.repeat(Math.ceil((sizeKb * 1024) / pattern.length)).slice(0, sizeKb * 1024);
  const calls = Math.ceil(300 / sizeKb);
  const times = Array.from({ length: RUNS }, () => {
    const before = process.cpuUsage();
    for (let call = 0; call < calls; call++) scoreOutput(name, { output: text, context: text });
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000;
  });
  return Math.min(...times) / (calls * sizeKb);
}

export const speed: Section = () => {
  const patterns = {
    prose: `${readCases('benign.txt').join(' ')} `,
    'one letter': 'a',
    'spaced letters': 'a b ',
    'one sentence': 'Order 12 is not due in March. ',
    digits: '1,2.',
  };
  const rows: Table['rows'] = {};
  for (const name of builtInEvaluators.keys())
    for (const [kind, pattern] of Object.entries(patterns))
      rows[`${name}, ${kind}`] = Object.fromEntries(
        SIZES_KB.map((size) => [`${size} KB`, msPerKb(name, pattern, size)]),
      );
  return [{ title: 'CPU milliseconds per KB', rows }];
};
