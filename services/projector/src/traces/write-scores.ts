import { type Queryable, scoreBand, storableKey } from '@andon/database';
import type { ScoredPart, ScoreSet, TracePart } from '@andon/schemas/traces';
import type { Incoming } from '@andon/stream';
import { bulkInsertCounted } from '../writing/bulk.js';
import { arrayCell, keyCell, timeOfRecord } from '../writing/cells.js';
import { scoreTally } from '../writing/tallies.js';

interface ScoreRow {
  part: TracePart;
  set: ScoreSet;
  timeMs: number;
  environment: string;
  numbers: [name: string, value: number][];
}

// The first scores of a span stay: they are the ones that the policies saw.
const insertScores = bulkInsertCounted<ScoreRow>('scores', scoreTally, {
  workspace_id: ['text', ({ part }) => keyCell(part.workspace_id)],
  trace_id: ['text', ({ part }) => keyCell(part.trace_id)],
  span_id: ['text', ({ set }) => keyCell(set.span_id ?? '')],
  boundary: ['text', ({ set }) => keyCell(set.boundary)],
  time_ms: ['bigint', ({ timeMs }) => timeMs],
  project: ['text', ({ part }) => keyCell(part.project ?? '')],
  environment: ['text', ({ environment }) => keyCell(environment)],
  bands: ['text[]', ({ numbers }) => arrayCell(numbers.map(([name, value]) => scoreBand(name, value)))],
  numbers: ['jsonb', ({ numbers }) => JSON.stringify(Object.fromEntries(numbers))],
  details: ['json', ({ set }) => JSON.stringify(set.scores)],
});

const inlineSetsOf = ({ spans }: TracePart): ScoreSet[] =>
  spans.flatMap(({ id, decisions }) =>
    decisions.map(({ boundary, scores }) => ({ span_id: id, boundary, scores })),
  );

const numbersOf = ({ scores }: ScoreSet): ScoreRow['numbers'] =>
  scores
    .filter(({ value }) => Number.isFinite(value))
    .map(({ name, value }) => [storableKey(name), value as number]);

export const writeScores = (database: Queryable, records: Incoming<ScoredPart>[]): Promise<void> =>
  insertScores(
    database,
    records.flatMap(({ value: { part, score_sets }, timestampMs }) => {
      const timeMs = timeOfRecord(part.received_ms, timestampMs);
      const environment = part.environment ?? part.spans.find((span) => span.environment)?.environment ?? '';
      // The evaluator's set holds the inline scores too, and the rest. It has none for some inputs.
      return [...score_sets, ...inlineSetsOf(part)]
        .filter((set) => set.scores.length > 0)
        .map((set) => ({ part, set, timeMs, environment, numbers: numbersOf(set) }));
    }),
  );
