import { openWorkspaces } from '@andon/control-client';
import { topics } from '@andon/schemas/topics';
import type { StartService } from '@andon/service';
import { openHandler } from './handler.js';
import { stores } from './memory.js';
import { createObserver } from './metrics.js';

const tickMs = 2000;

export const start: StartService = async ({ stream, metrics }) => {
  const workspaces = await openWorkspaces(stream);
  const observe = createObserver(metrics);
  await stream.process({
    name: 'policy',
    input: topics.scores,
    stores,
    tickMs,
    gatherMs: 50,
    open: (context) => openHandler(context, { workspaces, observe, random: Math.random }),
  });
  return {};
};
