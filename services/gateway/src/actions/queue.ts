import { allOf, Parameters, type Queryable } from '@andon/database';
import type { Review, ReviewContent } from '@andon/schemas/reviews';
import { escalationReasons } from '@andon/schemas/vocabulary';
import { z } from 'zod';
import { keySchema } from '../read-models/pages.js';

export const queueFilters = z.object({
  queue: keySchema.optional(),
  reason: z.enum(escalationReasons).optional(),
  project: keySchema.optional(),
  environment: keySchema.optional(),
});

export const queuePosition = z.tuple([z.int(), keySchema]);

interface QueueRow {
  opened_ms: number;
  id: string;
  review: Review;
  content: ReviewContent | null;
  related: Review[];
}

interface Selection extends z.output<typeof queueFilters> {
  after?: z.output<typeof queuePosition>;
  limit: number;
}

/** One row per trace, oldest first. A review that holds a response stands for its trace before a shadow one. */
export function selectQueue(
  database: Queryable,
  workspaceId: string,
  { queue, reason, project, environment, after, limit }: Selection,
): Promise<QueueRow[]> {
  const parameters = new Parameters();
  const pending = `workspace_id = ${parameters.add(workspaceId)} and status = 'pending_approval'`;
  const wanted = allOf(
    pending,
    queue !== undefined && `queue = ${parameters.add(queue)}`,
    reason && `escalation_reason = ${parameters.add(reason)}`,
    project !== undefined && `project = ${parameters.add(project)}`,
    environment !== undefined && `environment = ${parameters.add(environment)}`,
  );
  return database.query(
    `select opened_ms, id, body as review,
            (select body from review_contents where workspace_id = head.workspace_id and id = head.id) as content,
            (select coalesce(json_agg(body order by opened_ms, id), '[]') from reviews
             where ${pending} and trace_id = head.trace_id and id <> head.id) as related
     from (
       select * from reviews candidate
       where ${allOf(wanted, after && `(opened_ms, id) > (${after.map((part) => parameters.add(part))})`)}
         and id = (select id from reviews where ${wanted} and trace_id = candidate.trace_id
                   order by shadow, opened_ms, id limit 1)
       order by opened_ms, id limit ${parameters.add(limit)}
     ) head order by opened_ms, id`,
    parameters.values,
  );
}
