import { topics } from '@andon/schemas/topics';
import { bulkhead, isBulkheadRejectedError } from 'cockatiel';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { HttpError, invalidFields } from '../http/errors.js';
import { briefly } from '../http/freshness.js';
import { untilDone } from '../http/signals.js';
import { untilScored } from '../read-models/stages.js';
import { timeText } from '../read-models/time.js';
import { draftOf } from './draft.js';
import { runBacktest } from './run.js';
import { backtestReply, backtestRequest } from './shapes.js';

const maxRunning = 2;
const maxWaiting = 16;

export const backtestRoutes: Routes = (app, gateway) => {
  const slots = bulkhead(maxRunning, maxWaiting);

  app.post(
    '/v1/policies/backtest',
    {
      config: { access: access.readers },
      schema: {
        summary: 'Run a draft policy over stored traffic, changing nothing',
        tags: ['Policies'],
        body: backtestRequest,
        response: { 200: backtestReply },
      },
    },
    async ({ caller: { workspaceId }, body: { policy, from = 0, to = Number.POSITIVE_INFINITY } }, reply) => {
      if (from > to) throw invalidFields([{ field: 'to', message: 'must not be before from' }]);
      const signal = untilDone(reply, gateway.stopping);
      await briefly(gateway.workspaces.catchUp());
      const config = gateway.workspaces.get(workspaceId);
      const { draft, replaced } = draftOf(config, policy, timeText(Date.now()));
      const trial = { workspaceId, draft, live: config.policies, fromMs: from };

      async function run() {
        await Promise.all([untilScored(gateway.stream), gateway.readModels.caughtUp([topics.approvals])]);
        return runBacktest(gateway, { ...trial, toMs: Math.min(to, Date.now()) }, signal);
      }

      try {
        const replaces = replaced
          ? { id: replaced.id, name: replaced.name, version: replaced.version }
          : null;
        return { ...(await slots.execute(run, signal)), replaces };
      } catch (error) {
        if (signal.aborted) throw new HttpError(503, 'stopped', 'The backtest was stopped. Send it again.');
        if (!isBulkheadRejectedError(error)) throw error;
        throw new HttpError(429, 'too_many_backtests', 'Too many backtests are running. Try again shortly.');
      }
    },
  );
};
