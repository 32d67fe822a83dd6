import { openWorkspaces } from '@andon/control-client';
import { openJudges } from '@andon/judges';
import { workspaceIdPattern } from '@andon/schemas/identity';
import type { RemoteScoring } from '@andon/schemas/remote-scoring';
import { topics } from '@andon/schemas/topics';
import { traceKey } from '@andon/schemas/traces';
import { deploymentSecret, type StartService } from '@andon/service';
import { outgoing } from '@andon/stream';
import { LoggedCalls, needsJoining } from './logged-calls.js';
import { withRemoteScores } from './remote-scores.js';
import { scorePart } from './score-part.js';
import { openWaitingRoom } from './waiting-room.js';

/** How long a judge's answer may lie before it is published. Each tick also costs an idle partition a fetch. */
const releaseEveryMs = 250;

export const start: StartService = async (context) => {
  const { stream, log } = context;
  // Judges' keys are sealed with it, and its lack would otherwise show only when one is called.
  deploymentSecret(context.env);
  const judges = openJudges(context);
  const workspaces = await openWorkspaces(stream);

  const local = stream.process({
    name: 'evaluator',
    input: topics.traces,
    gatherMs: 80,
    open: () => ({
      prepare: (records) => workspaces.reach(records.map(({ value }) => value)),
      handle(record, effects) {
        const { workspace_id, trace_id } = record.value;
        if (!workspaceIdPattern.test(workspace_id) || !trace_id) {
          effects.deadLetter(record, 'A trace part needs a trace_id and a well-formed workspace_id.');
          return;
        }
        const rules = workspaces.get(workspace_id);
        const request = scorePart(record.value, rules, record.timestampMs);
        // Keyed afresh, so that an outside producer's key cannot split a trace between policy partitions.
        const key = traceKey(workspace_id, trace_id);
        if (request.wanted.length > 0 || needsJoining(record.value, rules.policySet))
          effects.emit(outgoing(topics.remoteScoring, key, request));
        else effects.emit(outgoing(topics.scores, key, request.scored));
      },
    }),
  });

  const calls = new LoggedCalls();

  async function complete(request: RemoteScoring, signal: AbortSignal) {
    try {
      const { part } = request.scored;
      const rules = workspaces.get(part.workspace_id);
      const joined = needsJoining(part, rules.policySet) ? await calls.join(part) : part;
      // With its model, the text may be in the scope of policies that read other scores.
      const whole = joined === part ? request : scorePart(joined, rules, Date.now());
      return await withRemoteScores({ workspaces, judges }, whole, signal);
    } catch (err) {
      log.error({ err }, 'Passed a part on without its remote scores');
      return request.scored;
    }
  }

  const remote = stream.process({
    name: 'remote-scorer',
    input: topics.remoteScoring,
    stores: [{ topic: topics.awaitedScores }],
    tickMs: releaseEveryMs,
    open: (partition) => ({
      prepare: (records) => workspaces.reach(records.map(({ value }) => value.scored.part)),
      ...openWaitingRoom(partition, complete),
    }),
  });

  await Promise.all([local, remote]);
  return { stop: async () => judges.close() };
};
