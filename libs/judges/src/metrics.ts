import { Counter, Histogram, type Registry } from 'prom-client';

export const createMetrics = (registry: Registry) => ({
  scores: new Counter({
    name: 'andon_remote_scores_total',
    help: 'Scores asked of remote evaluators, by outcome: scored, cached, skipped or an error’s code.',
    labelNames: ['type', 'outcome'],
    registers: [registry],
  }),
  callSeconds: new Histogram({
    name: 'andon_remote_call_seconds',
    help: 'Time of a call to a remote evaluator, with its retries.',
    labelNames: ['type'],
    buckets: [0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 120],
    registers: [registry],
  }),
});
