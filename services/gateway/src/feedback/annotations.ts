import { storableKey } from '@andon/database';
import { type Annotation, evalStatuses } from '@andon/schemas/annotations';
import { topics } from '@andon/schemas/topics';
import { z } from 'zod';
import type { Gateway } from '../gateway.js';
import { timeOf } from '../read-models/time.js';

const text = z.string().nullable();
const shared = { id: z.string(), score: z.number().nullable(), created_at: text };

/** Fields of a trace. */
export const annotationFields = {
  feedback: z.array(
    z.object({ ...shared, label: z.string(), comment: text, metadata: z.record(z.string(), z.unknown()) }),
  ),
  evals: z.array(
    z.object({
      ...shared,
      metric_name: z.string(),
      status: z.enum(evalStatuses),
      reason: text.describe('The evaluator’s, or why the eval failed.'),
    }),
  ),
};

const maxShown = 1000;

/** A trace's feedback and evals, oldest first. */
export async function annotationsOf(
  { database, readModels }: Pick<Gateway, 'database' | 'readModels'>,
  workspaceId: string,
  trace: { id: string; project: string | null },
): Promise<z.infer<z.ZodObject<typeof annotationFields>>> {
  await readModels.caughtUp([topics.annotations]);
  const rows = await database.query<{ body: Annotation }>(
    'select body from annotations where workspace_id = $1 and trace_id = $2 order by time_ms, id limit $3',
    [workspaceId, storableKey(trace.id), maxShown],
  );
  const all = rows
    .map(({ body }) => body)
    .filter(({ project }) => project === null || project === trace.project);
  const sharedOf = ({ id, score, time_ms }: Annotation) => ({ id, score, created_at: timeOf(time_ms) });
  return {
    feedback: all
      .filter(({ kind }) => kind === 'feedback')
      .map((one) => ({ ...sharedOf(one), label: one.name, comment: one.text, metadata: one.metadata })),
    evals: all
      .filter(({ kind }) => kind === 'eval')
      .map((one) => ({ ...sharedOf(one), metric_name: one.name, status: one.status, reason: one.text })),
  };
}
