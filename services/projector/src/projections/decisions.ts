import { packEvaluation, storableKey } from '@andon/database';
import type { DecisionRecord } from '@andon/schemas/decisions';
import { topics } from '@andon/schemas/topics';
import type { Incoming } from '@andon/stream';
import { bulkInsert } from '../writing/bulk.js';
import { arrayCell, compositeKey, keyCell, timeOfRecord } from '../writing/cells.js';
import { firingTally } from '../writing/tallies.js';
import { writeFirings } from './firings.js';
import { feed, type Projection, pruneByTime, pruneCounted, withoutTombstones } from './projection.js';

interface EvaluationGroup {
  workspaceId: string;
  traceId: string;
  timeMs: number;
  matchedPolicyIds: string[];
  packed: string;
}

// Appending leaves the same row wherever a batch ends. Readers drop an evaluation that was published twice.
const appendEvaluations = bulkInsert<EvaluationGroup>(
  'evaluations',
  {
    workspace_id: ['text', (group) => group.workspaceId],
    trace_id: ['text', (group) => group.traceId],
    time_ms: ['bigint', (group) => group.timeMs],
    matched_policy_ids: ['text[]', (group) => arrayCell(group.matchedPolicyIds)],
    packed: ['text', (group) => group.packed],
  },
  `on conflict (workspace_id, trace_id, time_ms) do update set
     matched_policy_ids = evaluations.matched_policy_ids || excluded.matched_policy_ids,
     packed = evaluations.packed || excluded.packed`,
);

const insertActions = bulkInsert<Incoming<DecisionRecord>>(
  'actions',
  {
    workspace_id: ['text', ({ value }) => keyCell(value.workspace_id)],
    id: ['text', ({ value }) => keyCell(value.action_id ?? value.id)],
    trace_id: ['text', ({ value }) => keyCell(value.trace_id)],
    policy_id: ['text', ({ value }) => keyCell(value.policy_id)],
    type: ['text', ({ value }) => keyCell(value.type)],
    mode: ['text', ({ value }) => keyCell(value.mode)],
    status: ['text', ({ value }) => keyCell(value.status)],
    time_ms: ['bigint', ({ value, timestampMs }) => timeOfRecord(value.time_ms, timestampMs)],
    log_offset: ['bigint', ({ offset }) => offset],
    body: ['json', ({ value }) => JSON.stringify(value)],
  },
  'on conflict do nothing',
);

function groupEvaluations(records: Incoming<DecisionRecord>[]): EvaluationGroup[] {
  const groups = new Map<string, EvaluationGroup>();
  function groupOf(workspaceId: string, traceId: string, timeMs: number): EvaluationGroup {
    const key = compositeKey(workspaceId, traceId, timeMs);
    const group = groups.get(key) ?? { workspaceId, traceId, timeMs, matchedPolicyIds: [], packed: '' };
    groups.set(key, group);
    return group;
  }

  let group: EvaluationGroup | undefined;
  for (const { value, timestampMs } of records) {
    const timeMs = timeOfRecord(value.time_ms, timestampMs);
    // A span's evaluations come in a row.
    if (
      group?.traceId !== value.trace_id ||
      group.workspaceId !== value.workspace_id ||
      group.timeMs !== timeMs
    )
      group = groupOf(storableKey(value.workspace_id), storableKey(value.trace_id), timeMs);
    group.packed += packEvaluation(value);
    // A policy with `on_error: fire` fires without having matched.
    if (value.policy_id !== null && (value.matched || value.outcome === 'fired')) {
      group.matchedPolicyIds.push(storableKey(value.policy_id));
    }
  }
  return [...groups.values()];
}

/** Review outcomes are passed over: the reviews projection has them. */
export const decisions: Projection = {
  name: 'decisions',
  tables: ['evaluations', 'actions', 'firings', 'firing_counts'],
  feeds: [
    feed(topics.decisions, async (records, { database }) => {
      const all = withoutTombstones(records);
      const events = (event: DecisionRecord['event']) => all.filter(({ value }) => value.event === event);
      await appendEvaluations(database, groupEvaluations(events('policy_evaluation')));
      await insertActions(database, events('action'));
      await writeFirings(database, all);
    }),
  ],
  pruners: [pruneByTime('evaluations'), pruneByTime('actions'), ...pruneCounted('firings', firingTally)],
};
