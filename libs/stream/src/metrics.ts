import { Counter, Gauge, Histogram, type Registry } from 'prom-client';

export function streamMetrics(registry: Registry) {
  const registers = [registry];
  const labelNames = ['consumer', 'topic'] as const;
  return {
    lag: new Gauge({
      name: 'andon_consumer_lag',
      help: 'Offsets that a processor or sink has still to handle in a partition that it owns.',
      labelNames: [...labelNames, 'partition'] as const,
      registers,
    }),
    records: new Counter({
      name: 'andon_records_handled_total',
      help: 'Records that a processor has committed or a sink has written.',
      labelNames,
      registers,
    }),
    batchSeconds: new Histogram({
      name: 'andon_batch_duration_seconds',
      help: 'Time from receiving a batch to committing it.',
      buckets: [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10],
      labelNames,
      registers,
    }),
    deadLetters: new Counter({
      name: 'andon_dead_letters_total',
      help: 'Records sent to the dead-letter topic.',
      labelNames,
      registers,
    }),
  };
}

export type StreamMetrics = ReturnType<typeof streamMetrics>;
