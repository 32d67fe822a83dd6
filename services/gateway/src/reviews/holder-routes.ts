import { actionIdOf } from '@andon/engine';
import { defaultBlockText, defaultTimeoutMs, maxTimeoutMs } from '@andon/schemas/policy';
import { actionIdPattern, type ReviewCommand, reviewCommandKey } from '@andon/schemas/reviews';
import { boundaries, escalationReasons } from '@andon/schemas/vocabulary';
import { z } from 'zod';
import { presentReview, reviewSchema } from '../actions/present.js';
import type { Routes } from '../gateway.js';
import { access, type Caller } from '../http/access.js';
import { mebibyte } from '../http/bodies.js';
import { idParams } from '../http/lists.js';
import { askHitl } from './ask.js';
import { operationBody } from './operation.js';

const label = z.string().min(1).max(256);
const orNull = <Type extends z.ZodType>(type: Type) => type.nullable().default(null);

const openBody = z
  .object({
    id: z.string().regex(actionIdPattern, 'must be an action id'),
    project: orNull(label),
    environment: orNull(label),
    trace_id: label,
    span_id: orNull(label),
    boundary: z.enum(boundaries),
    policy_id: orNull(label),
    policy_version: orNull(z.int32().min(0)),
    policy_name: label,
    queue: label.default('default'),
    escalation_reason: z.enum(escalationReasons),
    retry_count: z.int32().min(0).default(0),
    timeout_ms: z.int().min(1).max(maxTimeoutMs).default(defaultTimeoutMs),
    text: z.string().max(10_000).default(defaultBlockText),
    digest: orNull(label),
    input: orNull(z.string()),
    output: orNull(z.string()),
    operation: orNull(operationBody),
    detail: orNull(z.string()),
  })
  .refine(({ id, trace_id }) => reviewCommandKey('', id) === reviewCommandKey('', actionIdOf(trace_id)), {
    path: ['id'],
    message: 'is not an action id of this trace',
  });

const config = { access: access.senders };
const described = { tags: ['Inline decisions'], response: { 200: reviewSchema } };

/** For the application that holds a response or an operation while a reviewer decides. None needs Postgres. */
export const holderRoutes: Routes = (app, gateway) => {
  const ask = async (caller: Caller, command: ReviewCommand) =>
    presentReview(await askHitl(gateway, caller, command), null, Date.now());

  app.post(
    '/v1/control/actions',
    {
      config,
      bodyLimit: 24 * mebibyte,
      schema: { ...described, summary: 'Open a review, as the SDK does. Safe to repeat.', body: openBody },
    },
    ({ caller, body: { input, output, operation, detail, ...fields } }) =>
      ask(caller, {
        type: 'Open',
        request: {
          ...fields,
          workspace_id: caller.workspaceId,
          project: caller.project ?? fields.project,
          decided_by: 'sdk',
          mode: 'enforce',
        },
        content: { input, output, operation, detail },
      }),
  );

  app.post(
    '/v1/control/actions/:id/claim',
    {
      config,
      schema: {
        ...described,
        summary: 'Take the right to run an approved operation, which is given out once',
        params: idParams,
        body: z.strictObject({
          claim_id: label.describe('Random, and the same when the request is repeated.'),
          digest: label,
          lease_ms: z.int().min(1).max(maxTimeoutMs).default(60_000),
        }),
      },
    },
    ({ caller, params, body }) => ask(caller, { type: 'Claim', review_id: params.id, ...body }),
  );

  app.post(
    '/v1/control/actions/:id/result',
    {
      config,
      schema: {
        ...described,
        summary: 'Record how a claimed operation ended',
        params: idParams,
        body: z.strictObject({
          claim_id: label,
          result: z.unknown().optional(),
          error: z.string().optional(),
        }),
      },
    },
    ({ caller, params, body }) => ask(caller, { type: 'RecordResult', review_id: params.id, ...body }),
  );
};
