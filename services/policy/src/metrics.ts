import { Counter, Histogram, type Registry } from 'prom-client';
import type { Verdict } from './verdicts.js';

export type Observer = (verdicts: readonly Verdict[], latencyMs: number) => void;

export function createObserver(registry: Registry): Observer {
  const registers = [registry];
  const latency = new Histogram({
    name: 'andon_decision_latency_seconds',
    help: 'Time from ingest to the stream’s decision, for each trace part.',
    buckets: [0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60, 300],
    registers,
  });
  const evaluations = new Counter({
    name: 'andon_policy_evaluations_total',
    help: 'Policy evaluations published.',
    registers,
  });
  const actions = new Counter({
    name: 'andon_actions_total',
    help: 'Actions published.',
    labelNames: ['type', 'mode', 'decided_by'],
    registers,
  });

  return (verdicts, latencyMs) => {
    if (verdicts.some(({ origin }) => origin.decided_by === 'stream')) {
      latency.observe(Math.max(0, latencyMs) / 1000);
    }
    for (const verdict of verdicts) {
      evaluations.inc(verdict.evaluations.length);
      for (const { type, mode } of verdict.actions) {
        actions.inc({ type, mode, decided_by: verdict.origin.decided_by });
      }
    }
  };
}
