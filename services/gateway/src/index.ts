import { openCommands, openDirectory, openWorkspaces } from '@andon/control-client';
import { openDatabase } from '@andon/database';
import { openJudges } from '@andon/judges';
import type { StartService } from '@andon/service';
import { createApp } from './app.js';
import type { Gateway } from './gateway.js';
import { trustedProxies } from './http/proxies.js';
import { createTraceWriter } from './ingest/trace-writer.js';
import { createReadModels } from './read-models/read-models.js';
import { watchReviews } from './reviews/review-watch.js';
import { createScorer } from './scoring/scorer.js';

export const start: StartService = async (context) => {
  const { env, log, stream } = context;
  const proxies = trustedProxies(env);
  const judges = openJudges(context);
  // The pool connects on first use, so the gateway starts, and the kill-switch works, without Postgres.
  const database = openDatabase(env, log);
  const [workspaces, directory, commands, reviews] = await Promise.all([
    openWorkspaces(stream),
    openDirectory(stream),
    openCommands(stream),
    watchReviews(stream),
  ]);
  const gateway: Gateway = {
    ...context,
    workspaces,
    directory,
    commands,
    reviews,
    traces: createTraceWriter(stream, workspaces),
    judges,
    scorer: createScorer(workspaces, judges),
    database,
    readModels: createReadModels({ database, stream }),
  };
  const app = await createApp(gateway, proxies);
  return {
    handleRequest: app.handleRequest,
    async stop() {
      await app.close();
      judges.close();
      await database.close();
    },
  };
};
