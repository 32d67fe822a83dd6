// Decisions per second with 100 policies in scope, beside json-rules-engine on the same rules and calls.
import assert from 'node:assert/strict';
import { policyDraft, withCaps } from '@andon/schemas/policy';
import { part, span } from '@andon/test/trace-parts';
import { jsonRulesEngine } from '../peers/install.js';
import { median, type Row, scaled } from '../result.js';
import { shipped } from '../shipped.js';
import { callOf, policyOf, rulesOf } from '../workload.js';

const { compilePolicies, decide, initialDepth, subjectOf } =
  await shipped<typeof import('@andon/engine')>('engine');

const rules = rulesOf(100);
const roundMs = scaled(1000);
const calls = Array.from({ length: 500 }, (_, n) => callOf(n));

function andon() {
  const time = '2026-01-01T00:00:00Z';
  const stored = { version: 1, created_at: time, updated_at: time, archived_at: null };
  const policies = compilePolicies(
    rules.map((rule) => ({ ...withCaps(policyDraft.parse(policyOf(rule))), ...stored, id: rule.name })),
  );
  // Parsed, as they are in use: objects built by spreading are slower to read.
  const parts = JSON.parse(
    JSON.stringify(calls.map((call, n) => part({ trace_id: `trace-${n}`, spans: [span(call)] }))),
  );
  return (n: number) => {
    const subject = subjectOf(parts[n], parts[n].spans[0], 'output');
    return decide({
      policies,
      killSwitches: [],
      subject,
      scores: [],
      depth: initialDepth,
      random: Math.random,
      decidedBy: 'stream',
    });
  };
}

function peer() {
  const { Engine } = jsonRulesEngine();
  const engine = new Engine(
    rules.map(({ name, conditions }) => ({ conditions, event: { type: name } })),
    { allowUndefinedFacts: true },
  );
  engine.addOperator('includes', (text: string, wanted: string) => text.includes(wanted));
  const facts = calls.map(({ metadata, ...call }) => ({ ...call, ...metadata }));
  return (n: number) => engine.run(facts[n]);
}

async function perSecond(decideCall: (n: number) => unknown): Promise<number> {
  const startMs = performance.now();
  let count = 0;
  // Reading the clock is no small part of one decision's time.
  while (count % 20 !== 0 || performance.now() - startMs < roundMs) {
    const decision = decideCall(count++ % calls.length);
    if (decision instanceof Promise) await decision;
  }
  return (count * 1000) / (performance.now() - startMs);
}

export default (async () => {
  const [ours, theirs] = [andon(), peer()];
  for (const n of calls.keys()) {
    const matched = ours(n).evaluations.flatMap(({ matched, policy_id }) => (matched ? [policy_id] : []));
    assert.deepEqual(matched.sort(), (await theirs(n)).events.map(({ type }) => type).sort());
  }
  const rounds = [];
  for (let round = 0; round < 5; round++) rounds.push([await perSecond(ours), await perSecond(theirs)]);
  return [
    {
      name: 'engine',
      ours: median(rounds.map(([rate]) => rate)),
      unit: 'decisions/s',
      peer: { name: 'json-rules-engine 7.3.1', value: median(rounds.map(([, rate]) => rate)) },
      target: { atLeast: 50 },
    },
  ];
}) satisfies Row;
