import { topics } from '@andon/schemas/topics';
import { retentionMs, type StartService } from '@andon/service';
import { Desk } from './desk.js';
import { measureQueues } from './metrics.js';
import { Queue } from './queue.js';

const tickMs = 250;
const maxPrunedPerTick = 500;

export const start: StartService = async ({ env, stream, metrics }) => {
  const keepMs = retentionMs(env);
  const queues = new Set<Queue>();
  measureQueues(queues, metrics);
  await stream.process({
    name: 'hitl',
    input: topics.approvalCommands,
    stores: [{ topic: topics.approvals }],
    tickMs,
    open(context) {
      const queue = new Queue(context.store(topics.approvals));
      const desk = new Desk(queue);
      queues.add(queue);
      return {
        handle: (record, effects) => desk.handle(record, effects),
        tick(effects) {
          desk.expireDue(effects);
          queue.prune(effects.nowMs - keepMs, maxPrunedPerTick);
        },
        close: () => queues.delete(queue),
      };
    },
  });
  return {};
};
