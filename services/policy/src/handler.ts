import type { Workspaces } from '@andon/control-client';
import { type ScoredPart, traceKey } from '@andon/schemas/traces';
import type { PartitionContext, PartitionHandler } from '@andon/stream';
import { recordsOf } from './events.js';
import { Memory } from './memory.js';
import type { Observer } from './metrics.js';
import { judge, type Rules } from './verdicts.js';

interface Dependencies {
  workspaces: Pick<Workspaces, 'reach'> & { get(workspaceId: string): Rules };
  observe: Observer;
  random: () => number;
}

export function openHandler(
  context: PartitionContext,
  { workspaces, observe, random }: Dependencies,
): PartitionHandler<ScoredPart> {
  const memory = new Memory(context);
  let lastOffset = -1;

  return {
    prepare: (records) => workspaces.reach(records.map(({ value }) => value.part)),

    handle(record, effects) {
      const { nowMs } = effects;
      const { workspace_id, trace_id, received_ms } = record.value.part;
      const key = traceKey(workspace_id, trace_id);
      const rules = workspaces.get(workspace_id);
      const judgement = judge(record.value, { rules, past: memory.recall(key, nowMs), nowMs, random });

      for (const verdict of judgement.verdicts) for (const event of recordsOf(verdict)) effects.emit(event);
      const [problem] = judgement.problems;
      if (problem) effects.deadLetter(record, `Invalid inline decision on ${problem}.`);
      observe(judgement.verdicts, nowMs - (received_ms ?? record.timestampMs));
      memory.remember(key, judgement, nowMs);
      lastOffset = record.offset;
    },

    finish: () => memory.saveBatch(`${context.partition}:${lastOffset}`),
    tick: ({ nowMs }) => memory.trim(nowMs),
  };
}
