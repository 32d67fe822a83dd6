// How soon a stack is ready, and how soon a decision follows a trace when nothing else is going on.
import { EventEmitter, once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { withStream } from '@andon/cli/connect';
import { topics } from '@andon/schemas/topics';
import { startDev } from '@andon/test/dev';
import { newProject } from '@andon/test/scenario';
import { median, percentile, type Row, scaled } from '../result.js';

async function decisionLatencies(dev: Awaited<ReturnType<typeof startDev>>): Promise<number[]> {
  const project = newProject(dev);
  await project.policy({ trigger: 'eval_score.toxicity > 0.7' });
  const env = {
    ANDON_KAFKA_BROKERS: dev.details.brokers.join(','),
    ANDON_SCHEMA_REGISTRY_URL: dev.details.schema_registry_url,
  };
  return withStream('bench', env, async (stream) => {
    const decided = new EventEmitter();
    await stream.follow({
      topic: topics.decisions,
      from: 'end',
      onBatch({ records }) {
        for (const { value } of records) if (value) decided.emit(value.trace_id);
      },
    });
    const latencies = [];
    for (let index = 0; index < scaled(200); index++) {
      const id = `idle-${index}`;
      const startMs = performance.now();
      await Promise.all([once(decided, id), project.send({}, { id })]);
      latencies.push(performance.now() - startMs);
      // The pause is what makes the stack idle.
      await sleep(50);
    }
    return latencies;
  });
}

export default (async () => {
  const dataDir = await mkdtemp(join(tmpdir(), 'andon-bench-'));
  await (await startDev(dataDir)).stop();
  const startMs = performance.now();
  const dev = await startDev(dataDir);
  const startSeconds = (performance.now() - startMs) / 1000;
  try {
    const latencies = await decisionLatencies(dev);
    return [
      { name: 'warm_start', ours: startSeconds, unit: 's', target: { atMost: 20 } },
      {
        name: 'idle_latency',
        ours: median(latencies),
        unit: 'ms median',
        target: { atMost: 100 },
        details: { p99_ms: percentile(latencies, 0.99), traces: latencies.length },
      },
    ];
  } finally {
    await dev.stop();
    await rm(dataDir, { recursive: true, force: true });
  }
}) satisfies Row;
