import { toDecisionEvent } from '@andon/schemas/decisions';
import { topics } from '@andon/schemas/topics';
import { z } from 'zod';
import type { Routes } from '../gateway.js';
import { access } from '../http/access.js';
import { HttpError } from '../http/errors.js';
import { openEventStream } from '../http/event-stream.js';

/** Each one reads the whole topic. Lasting consumers belong on Kafka. */
const maxStreams = 16;

export const decisionRoutes: Routes = (app, gateway) => {
  let open = 0;

  app.get(
    '/v1/decisions/stream',
    {
      config: { access: access.readers },
      schema: {
        summary: 'Follow decision events, as server-sent events',
        tags: ['Actions'],
        querystring: z.object({ from: z.enum(['end', 'beginning']).default('end') }),
      },
    },
    async (request, reply) => {
      if (open >= maxStreams)
        throw new HttpError(429, 'too_many_streams', `At most ${maxStreams} streams are open at once.`);
      const { workspaceId } = request.caller;
      // Fixed before the reply starts, so that the caller misses nothing that happens once it is connected.
      const from =
        request.query.from === 'end' ? await gateway.stream.endOffsets(topics.decisions) : 'beginning';
      const events = openEventStream(request, reply, gateway);
      open += 1;
      const following = gateway.stream.follow({
        topic: topics.decisions,
        from,
        async onBatch({ records }) {
          for (const { value } of records) {
            if (value?.workspace_id === workspaceId) await events.send(value.event, toDecisionEvent(value));
          }
        },
      });
      const follower = await following.catch(() => void reply.raw.destroy());
      events.onEnd(() => {
        open -= 1;
        void follower?.stop();
      });
    },
  );
};
