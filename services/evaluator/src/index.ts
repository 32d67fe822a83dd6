import { openWorkspaces } from '@andon/control-client';
import { workspaceIdPattern } from '@andon/schemas/identity';
import { topics } from '@andon/schemas/topics';
import { traceKey } from '@andon/schemas/traces';
import type { StartService } from '@andon/service';
import { outgoing } from '@andon/stream';
import { scorePart } from './score-part.js';

export const start: StartService = async ({ stream }) => {
  const workspaces = await openWorkspaces(stream);
  await stream.process({
    name: 'evaluator',
    input: topics.traces,
    open: () => ({
      prepare: (records) => workspaces.reach(records.map(({ value }) => value)),
      handle(record, effects) {
        const { workspace_id, trace_id } = record.value;
        if (!workspaceIdPattern.test(workspace_id) || !trace_id) {
          effects.deadLetter(record, 'A trace part needs a trace_id and a well-formed workspace_id.');
          return;
        }
        const scored = scorePart(record.value, workspaces.get(workspace_id).policySet, record.timestampMs);
        // Keyed afresh, so that an outside producer's key cannot split a trace between policy partitions.
        effects.emit(outgoing(topics.scores, traceKey(workspace_id, trace_id), scored));
      },
    }),
  });
  return {};
};
