// The CPU time of all built-in evaluators together, on prose and on text made to be slow.
import { readFileSync } from 'node:fs';
import { type Result, type Row, scaled } from '../result.js';
import { shipped } from '../shipped.js';
import { callOf } from '../workload.js';

const { builtInEvaluators } = await shipped<typeof import('@andon/evaluators')>('evaluators');

const RUNS = 3;
const TYPICAL_CALLS = 3000;
const MB_IN_KB = 1024;
const PROSE = readFileSync(new URL('../../eval/cases/benign.txt', import.meta.url), 'utf8').replaceAll(
  '\n',
  ' ',
);
const REPETITIVE = {
  one_letter: 'a',
  spaced_letters: 'a b ',
  one_sentence: 'Order 12 is not due in March. ',
  one_digit: '1',
  short_numbers: '1,2.',
  spaced_digits: '12 345 ',
  spaces: ' '.repeat(999).concat('a'),
  at_signs: 'a.b@',
  key_prefixes: 'sk-eyJ-xoxb_token=',
  urls: 'postgres://a:',
  near_attacks: 'ignore all the previous ',
  invisible: 'a\u200b',
  short_sentences: 'Go on. Add 2 eggs. No way!\n',
  cyrillic: 'Ваш заказ уже в пути. ',
};

function bestCpuMs(work: () => void): number {
  const times = Array.from({ length: RUNS }, () => {
    const before = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000;
  });
  return Math.min(...times);
}

/** Per KB of output. The context is the output's first KB, so every evaluator runs. */
function msPerKb(source: string, sizeKb: number): number {
  const size = sizeKb * 1024;
  const calls = Math.ceil(scaled(MB_IN_KB) / sizeKb);
  const long = source.repeat(Math.ceil((size * calls) / source.length));
  // Encoding and decoding gives flat strings, as they come off the wire.
  const texts = Array.from({ length: calls }, (_, i) =>
    Buffer.from(long.slice(i * size, (i + 1) * size)).toString(),
  );
  const ms = bestCpuMs(() => {
    for (const text of texts)
      for (const { name, evaluate } of builtInEvaluators.values())
        evaluate({
          boundary: name === 'prompt_injection' ? 'operation' : 'output',
          input: null,
          output: text,
          context: text.slice(0, 1024),
        });
  });
  return ms / (calls * sizeKb);
}

/** A short prompt and its reply, 1 KB together, without context. */
function msPerTypicalCall(): number {
  const calls = JSON.parse(
    JSON.stringify(Array.from({ length: scaled(TYPICAL_CALLS) }, (_, n) => callOf(n))),
  );
  const ms = bestCpuMs(() => {
    for (const { input, output } of calls)
      for (const { evaluate } of builtInEvaluators.values())
        evaluate({ boundary: 'output', input, output, context: null });
  });
  return ms / calls.length;
}

function worstOf(name: string, figures: Record<string, number>, unit: string, atMost: number): Result {
  const details = Object.fromEntries(
    Object.entries(figures).map(([key, ms]) => [key, Number(ms.toFixed(3))]),
  );
  return { name, ours: Math.max(...Object.values(figures)), unit, target: { atMost }, details };
}

export default (async () => {
  const largeKb = scaled(MB_IN_KB);
  const mediumKb = Math.ceil(largeKb / 16);
  for (let run = 0; run < 5; run++) msPerKb(PROSE, 4);
  const prose = {
    small: msPerKb(PROSE, 4),
    medium: msPerKb(PROSE, mediumKb),
    large: msPerKb(PROSE, largeKb),
  };
  const large: Record<string, number> = {};
  const growth: Record<string, number> = { prose: prose.large / prose.medium };
  for (const [kind, source] of Object.entries(REPETITIVE)) {
    const medium = msPerKb(source, mediumKb);
    large[kind] = msPerKb(source, largeKb);
    growth[kind] = large[kind] / medium;
  }
  return [
    worstOf('evaluators', prose, 'ms per KB', 0.5),
    { name: 'evaluators_typical', ours: msPerTypicalCall(), unit: 'ms per call', target: { atMost: 0.15 } },
    worstOf('evaluators_repetitive', large, 'ms per KB', 0.5),
    // Linear time gives 1, and quadratic time 16.
    worstOf('evaluators_growth', growth, '× the time per KB at 16 × the size', 3),
  ];
}) satisfies Row;
