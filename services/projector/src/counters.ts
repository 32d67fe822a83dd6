import { Counter, type Registry } from 'prom-client';

export function createCounters(metrics: Registry) {
  const counter = (name: string, help: string, labelNames: string[] = []) =>
    new Counter({ name, help, labelNames, registers: [metrics] });
  return {
    written: counter('andon_projector_records_total', 'Records read into Postgres.', ['topic']),
    skipped: counter('andon_projector_skipped_total', 'Records left out because Postgres cannot hold them.', [
      'topic',
    ]),
    chainBreaks: counter(
      'andon_audit_chain_breaks_total',
      'Audit entries that did not follow from the last.',
    ),
  };
}

export type Counters = ReturnType<typeof createCounters>;
