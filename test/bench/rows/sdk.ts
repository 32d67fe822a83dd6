// What the SDK adds to a call: 20 enforcing policies that read every built-in score, on 1 KB of output.
import { readFileSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { builtInEvaluators } from '@andon/evaluators';
import { withDeployment } from '../deployment.js';
import { providerCalls } from '../provider-calls.js';
import { median, percentile, type Result, type Row, scaled } from '../result.js';
import { shipped } from '../shipped.js';

const { createAndon } = await shipped<typeof import('@andon/sdk')>('sdk');

const policyCount = 20;
const prose = readFileSync(new URL('../../eval/cases/benign.txt', import.meta.url), 'utf8').replaceAll(
  '\n',
  ' ',
);
/** Another kilobyte for each call. */
function kilobyte(index: number): string {
  const start = (index * 997) % (prose.length - 1024);
  return Buffer.from(prose.slice(start, start + 1024)).toString();
}

const triggers = [
  ...[...builtInEvaluators.keys()].map((name) => `eval_score.${name} > 1`),
  'span.error_type = "rate_limit"',
  'output contains "internal use only"',
  'output matches "(?i)order #[0-9]{12}"',
  'metadata.tier in ["banned", "trial"] and span.latency_ms > 5000',
];

const input = 'What happened to my order?';
/** Enough for the hallucination score to be computed. */
const shortContext = 'Order 1042 left the warehouse on 3 March and arrives within five working days.';

type Call = (output: string, otherText: string) => Promise<string | null | undefined>;

/** Alternates the two, so that both meet the same machine. */
async function added(name: string, guarded: Call, plain: Call): Promise<Result> {
  const [warmUp, calls] = [scaled(2000), scaled(3000)];
  const addedMs = [];
  for (let index = 0; index < warmUp + calls; index++) {
    const [output, otherText] = [kilobyte(index), kilobyte(index + 1)];
    const time = async (call: Call) => {
      await nextTurn();
      const startMs = performance.now();
      const answer = await call(output, otherText);
      if (answer !== output) throw new Error('A policy fired.');
      return performance.now() - startMs;
    };
    const differenceMs = (await time(guarded)) - (await time(plain));
    if (index >= warmUp) addedMs.push(differenceMs);
  }
  const details = { p99_ms: percentile(addedMs, 0.99), calls };
  return { name, ours: median(addedMs), unit: 'ms added, median', details };
}

export default (() =>
  withDeployment(async (server) => {
    await server.run(['gateway', 'control']);
    for (let index = 0; index < policyCount; index++) {
      const policy = {
        name: `Policy ${index}`,
        trigger: triggers[index % triggers.length],
        action: { type: 'block' },
      };
      await server.owner.must('POST', '/v1/policies', policy);
    }
    const options = { url: server.url(), apiKey: server.apiKey, metadata: { tier: 'paid' } };
    const andon = createAndon({ ...options, maxBufferBytes: 2 ** 30 });
    await andon.ready();

    const guard = async (output: string, context: string) =>
      (await andon.guard({ input, context }, async () => output)).text;
    const bare = async (output: string) => output;
    const target = { atMost: 1 };

    try {
      const results = [
        { ...(await added('sdk_guard', (output) => guard(output, shortContext), bare)), target },
      ];
      for (const [name, [wrapped, plain]] of Object.entries(providerCalls(andon, input, shortContext)))
        results.push({ ...(await added(`sdk_${name}`, wrapped, plain)), target });
      // Twice the text, and none of the output is supported by the context.
      return [...results, await added('sdk_guard_1kb_context', guard, bare)];
    } finally {
      await andon.close({ timeoutMs: 60_000 });
    }
  })) satisfies Row;
