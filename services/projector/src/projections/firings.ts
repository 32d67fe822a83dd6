import type { Queryable } from '@andon/database';
import type { DecisionRecord } from '@andon/schemas/decisions';
import type { Effect } from '@andon/schemas/effects';
import type { Incoming } from '@andon/stream';
import { bulkInsertCounted } from '../writing/bulk.js';
import { keyCell, timeOfRecord } from '../writing/cells.js';
import { firingTally } from '../writing/tallies.js';

function effectOf({ event, mode, decided_by }: DecisionRecord): Effect {
  if (event === 'policy_evaluation') return 'dry_run';
  if (mode === 'shadow') return 'shadow';
  return decided_by === 'stream' ? 'requested' : 'applied';
}

const insertFirings = bulkInsertCounted<Incoming<DecisionRecord>>('firings', firingTally, {
  workspace_id: ['text', ({ value }) => keyCell(value.workspace_id)],
  trace_id: ['text', ({ value }) => keyCell(value.trace_id)],
  id: ['text', ({ value }) => keyCell(value.id)],
  time_ms: ['bigint', ({ value, timestampMs }) => timeOfRecord(value.time_ms, timestampMs)],
  project: ['text', ({ value }) => keyCell(value.project ?? '')],
  environment: ['text', ({ value }) => keyCell(value.environment ?? '')],
  policy_id: ['text', ({ value }) => keyCell(value.policy_id ?? '')],
  type: ['text', ({ value }) => keyCell(value.type ?? value.action_type ?? '')],
  effect: ['text', ({ value }) => effectOf(value)],
  escalation_reason: ['text', ({ value }) => keyCell(String(value.metadata.escalation_reason ?? ''))],
});

export const writeFirings = (database: Queryable, records: Incoming<DecisionRecord>[]): Promise<void> =>
  insertFirings(
    database,
    records.filter(({ value }) => value.event === 'action' || value.outcome === 'dry_run'),
  );
