import { readOffsets } from '@andon/database';
import { topics } from '@andon/schemas/topics';
import type { Gateway } from '../gateway.js';
import { within } from '../read-models/read-models.js';
import type { StageLag } from './shapes.js';

const patienceMs = 2000;
const projected = [topics.traces, topics.scores, topics.decisions, topics.approvals];

async function projectorLag({ stream, database }: Gateway): Promise<number[]> {
  // Ends first, so that what arrives between the two questions does not pass for lag.
  const ends = await Promise.all(projected.map((topic) => stream.endOffsets(topic)));
  const written = await readOffsets(database);
  return projected.flatMap(({ name }, at) =>
    (ends[at] ?? []).map((end, partition) => Math.max(0, end - (written.get(name)?.[partition] ?? 0))),
  );
}

export function measurePipeline(gateway: Gateway): Promise<StageLag[]> {
  const { stream } = gateway;
  const stages: [StageLag['stage'], Promise<number[]>][] = [
    ['evaluator', stream.lag('evaluator', topics.traces)],
    ['policy', stream.lag('policy', topics.scores)],
    ['hitl', stream.lag('hitl', topics.approvalCommands)],
    ['projector', projectorLag(gateway)],
  ];
  return Promise.all(
    stages.map(async ([stage, lags]) => ({
      stage,
      lag: (await within(patienceMs, lags))?.reduce((sum, lag) => sum + lag, 0) ?? null,
    })),
  );
}
