import { randomUUID } from 'node:crypto';
import type { Annotation } from '@andon/schemas/annotations';
import { topics } from '@andon/schemas/topics';
import { traceKey } from '@andon/schemas/traces';
import { outgoing } from '@andon/stream';
import { optionalObject, optionalText } from '@andon/trace-formats';
import { z } from 'zod';
import type { App, Gateway } from '../gateway.js';
import { access, type Caller } from '../http/access.js';
import type { Intake } from '../ingest/intake.js';
import { startEvalRunner } from './eval-runner.js';

const tags = ['Ingest'];
const name = z.string().min(1).max(256);

// TruLayer's SDKs neither check their enums nor send these requests again, so any word is kept.
const feedbackBody = z.object({
  trace_id: name,
  label: name.describe('Usually good, bad or neutral.'),
  score: z.number().nullish(),
  comment: optionalText,
  metadata: optionalObject,
});

const evalBody = z.object({
  trace_id: name,
  metric_name: name.describe('The name of an evaluator.'),
  evaluator_type: z.string().nullish().describe('Ignored: the name says which evaluator runs.'),
});

const annotationBy = ({ workspaceId, project }: Caller, trace_id: string) => ({
  workspace_id: workspaceId,
  trace_id,
  id: randomUUID(),
  time_ms: Date.now(),
  project,
});

export function feedbackRoutes(app: App, gateway: Gateway, { onRequest }: Intake): void {
  const publisher = gateway.stream.publisher('annotations');
  const store = (annotation: Annotation) =>
    publisher.publish([
      outgoing(topics.annotations, traceKey(annotation.workspace_id, annotation.trace_id), annotation),
    ]);
  const runEvals = startEvalRunner(gateway, store);
  // Takes up what an earlier process left pending.
  runEvals();
  const options = { config: { access: access.senders }, onRequest };

  app.post(
    '/v1/feedback',
    {
      ...options,
      schema: {
        summary: 'Attach a user’s feedback to a trace, which may come later',
        tags,
        body: feedbackBody,
        response: { 201: z.undefined() },
      },
    },
    async ({ caller, body: { trace_id, label, score = null, comment, metadata } }, reply) => {
      await store({
        ...annotationBy(caller, trace_id),
        kind: 'feedback',
        name: label,
        status: 'completed',
        score,
        text: comment,
        metadata,
      });
      return reply.status(201).send();
    },
  );

  app.post(
    '/v1/eval',
    {
      ...options,
      schema: {
        summary:
          'Run an evaluator on a trace’s output once the trace is there. The result is in its `evals`.',
        tags,
        body: evalBody,
        response: { 202: z.object({ eval_id: z.string(), status: z.literal('pending') }) },
      },
    },
    async ({ caller, body }, reply) => {
      const asked = { ...annotationBy(caller, body.trace_id), name: body.metric_name };
      await store({ ...asked, kind: 'eval', status: 'pending', score: null, text: null, metadata: {} });
      runEvals();
      return reply.status(202).send({ eval_id: asked.id, status: 'pending' });
    },
  );
}
